using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>The three designs of Jun and Pinkse: n = 200, k = 70, eight instruments, θ = 1.</summary>
internal static class WeakIvStudy
{
    private const int Rows = 200,
        Instruments = 8;

    private static readonly string[] Tests = ["jun_pinkse", "anderson_rubin", "kleibergen", "clr", "n_test"];
    private static readonly double[] Strengths = [0, 0.05, 0.1, 0.3, 0.5, 0.7, 1, 2];

    public static void Run(Simulation study)
    {
        foreach (int controls in new[] { 0, 2 })
        {
            if (
                !study.Part(
                    $"Size at 5%, {(controls == 0 ? "no controls" : "an intercept and two controls")}",
                    ["design", "λ", .. Tests]
                )
            )
                continue;
            foreach (
                (int design, double strength) in Enumerable
                    .Range(1, 3)
                    .SelectMany(design => Strengths.Select(strength => (design, strength)))
            )
                Row([design, $"{strength}", .. Rejections(study, design, strength, controls, 1)]);
        }

        if (study.Part("Power against 1.3, no controls", ["design", "λ", .. Tests]))
        {
            foreach ((int design, double strength) in new[] { (1, 1.0), (2, 0.3), (3, 1) })
                Row([design, $"{strength}", .. Rejections(study, design, strength, 0, 1.3)]);
        }
    }

    private static IEnumerable<string> Rejections(
        Simulation study,
        int design,
        double strength,
        int controls,
        double hypothesis
    )
    {
        string others = controls == 0 ? "- 1" : "+ " + Designs.Sum("c", controls);
        Model model = Model.Formula($"y ~ x {others} | {Designs.Sum("z", Instruments)} {others}");
        return study
            .Repeat(2000, random =>
            {
                FitResult? fit = Fit(
                    new WeakIv
                    {
                        Parameter = "x",
                        Null = hypothesis,
                        Neighbors = 70,
                        SkipsSets = true,
                    },
                    Draw(random, design, strength, controls),
                    model
                );
                return Tests.Select(test => Rejects(PValue(fit, test)));
            })
            .Select(outcomes => outcomes.Percent);
    }

    // The paper's third design has no λ; here it multiplies the first stage, so λ = 1 is the paper's.
    private static Table Draw(Random random, int design, double strength, int controls)
    {
        double[][] z = Designs.Normal(random, Rows, Instruments),
            c = Designs.Normal(random, Rows, controls);
        double[] sum = Columns.Of(Rows, i => z.Sum(column => column[i])),
            v = Designs.Normal(random, Rows),
            uniform = Columns.Of(Rows, _ => random.NextDouble());
        double[] u =
            design == 1 ? Columns.Of(Rows, i => 5 * (uniform[i] - 0.5) + v[i]) : Designs.Correlated(random, v, 0.8);
        double[] x = Columns.Of(Rows, i => design switch
            {
                1 => (uniform[i] <= 0.5 + strength * Distributions.NormalTail(-sum[i]) ? 1 : 0) - 0.5,
                2 => strength * sum[i] + v[i],
                _ => strength * (z.Sum(column => column[i] * column[i]) - Instruments) + v[i],
            });
        return Table.FromColumns([
            ("x", x),
            ("y", Columns.Of(Rows, i => x[i] + u[i] + c.Sum(column => 0.5 + column[i]))),
            .. Designs.Numbered("z", z),
            .. Designs.Numbered("c", c),
        ]);
    }
}
