using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>The comparison of Kitamura, Tripathi and Ahn with the local family added, and the specification tests.</summary>
internal static class LocalStudy
{
    private static readonly int[] Sizes = [50, 100, 200];
    private static readonly string[] Tests = ["spec_cr", "spec_moment", "spec_lm"];

    // The paper's RMSE ratios at each size; for the smoothers, its "automatic" rows.
    private static readonly (string Name, Func<Table, double[]> Errors, string[] Paper)[] Estimators =
    [
        ("OLS", With(new Iv { Method = IvMethod.Ols }), ["3.18, 2.18", "4.10, 2.60", "4.64, 2.92"]),
        ("GLS", data => Designs.WeightedErrors(data, Designs.CraggVariance), ["1, 1", "1, 1", "1, 1"]),
        ("FGLS", Feasible, ["1.27, 1.41", "1.31, 1.42", "1.45, 1.34"]),
        ("k-NN", With(new Iv { Method = IvMethod.Knn }), ["1.69, 1.59", "1.72, 1.63", "1.49, 1.48"]),
        ("kernel", With(new Iv { Method = IvMethod.Kernel }), ["1.59, 1.57", "1.55, 1.55", ""]),
        ("SEL", With(new Sel()), ["1.35, 1.22", "1.26, 1.16", "1.15, 1.09"]),
        ("SEL, cv", With(new Sel { Bandwidth = Bandwidth.CrossValidated }), ["1.35, 1.22", "1.26, 1.16", "1.15, 1.09"]),
        ("ET", With(new Local()), ["", "", ""]),
        ("CUE", With(new Local { Gamma = 1 }), ["", "", ""]),
        ("local GMM", With(new Local { Form = LocalForm.Gmm }), ["", "", ""]),
    ];

    public static void Run(Simulation study)
    {
        if (
            study.Part(
                "Cragg's design: RMSE ÷ GLS for intercept and slope",
                ["estimator", .. Sizes.SelectMany(rows => new[] { $"n = {rows}", "paper" })]
            )
        )
        {
            Outcomes[][] bySize = Array.ConvertAll(Sizes, rows =>
                study.Repeat(1000, random =>
                    Designs.Cragg(random, rows) is var data
                        ? Estimators.SelectMany(estimator => estimator.Errors(data))
                        : []
                )
            );
            foreach ((int e, (string name, _, string[] paper)) in Estimators.Index())
                Row([
                    name,
                    .. bySize.SelectMany(
                        (o, size) =>
                            new[]
                            {
                                $"{o[2 * e].Rmse / o[2].Rmse:F2}, {o[2 * e + 1].Rmse / o[3].Rmse:F2}{o[2 * e].Failures}",
                                paper[size],
                            }
                    ),
                ]);
        }

        if (
            study.Part(
                "Specification tests, Cragg's design, n = 200: rejections at 5%, bootstrap (normal)",
                ["fit", "omitted term", .. Tests]
            )
        )
        {
            foreach (
                (string name, LocalEstimator estimator, double bend) in new (string, LocalEstimator, double)[]
                {
                    ("SEL", new Sel(), 0),
                    ("ET", new Local(), 0),
                    ("SEL", new Sel(), 0.5),
                    ("ET", new Local(), 0.5),
                }
            )
            {
                Outcomes[] o = study.Repeat(bend == 0 ? 1000 : 200, random =>
                {
                    FitResult? fit = Fit(
                        estimator with
                        {
                            SpecificationTest = true,
                            Seed = random.Next(),
                        },
                        Designs.Cragg(random, 200, bend),
                        Designs.Line
                    );
                    return Tests.SelectMany(test =>
                        new[] { Rejects(PValue(fit, test)), Rejects(PValue(fit, test, asymptotic: true)) }
                    );
                });
                Row([
                    name,
                    bend == 0 ? "none" : $"{bend} x²",
                    .. Tests.Select((_, t) => $"{o[2 * t].Percent} ({o[2 * t + 1].Percent})"),
                ]);
            }
        }
    }

    private static Func<Table, double[]> With(Estimator estimator) =>
        data => Designs.LineErrors(Fit(estimator, data, Designs.Line));

    // Squared OLS residuals on 1, x and x², with the fitted variance kept above 4% of their mean.
    private static double[] Feasible(Table data)
    {
        double[] x = [.. data.Numbers("x")],
            ones = Columns.Constant(x.Length, 1),
            residual = new Basis([ones, x]).Residual([.. data.Numbers("y")]),
            squares = residual.Times(residual);
        double[] c = new Basis([ones, x, x.Times(x)]).Coefficients(squares);
        double floor = 0.04 * squares.Average();
        return Designs.WeightedErrors(data, value => Math.Max(c[0] + value * (c[1] + value * c[2]), floor));
    }
}
