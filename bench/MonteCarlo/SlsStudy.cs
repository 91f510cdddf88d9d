using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Ichimura's six binary designs, the coverage of the default variance, and the gain from weighting.</summary>
internal static class SlsStudy
{
    private static readonly Model Binary = Model.Formula("y ~ x2 + x1");

    private static readonly (bool Exponential, int Error, double Sls, double Probit)[] Paper =
    [
        (false, 1, 0.45, 0.29),
        (false, 2, 0.56, 0.49),
        (false, 3, 0.56, 0.50),
        (true, 1, 0.53, 0.35),
        (true, 2, 0.70, 0.72),
        (true, 3, 0.69, 1.24),
    ];

    public static void Run(Simulation study)
    {
        if (
            study.Part(
                "Six binary designs, n = 250: RMSE of the coefficient of x1",
                "x",
                "error",
                "SLS",
                "paper",
                "ratio",
                "bias",
                "median absolute error",
                "probit",
                "paper"
            )
        )
        {
            foreach ((bool exponential, int error, double sls, double probit) in Paper)
            {
                Outcomes[] o = study.Repeat(1000, random =>
                    Draw(random, 250, exponential, error) is var data
                        ? [Error(Fit(new Sls(), data, Binary), "x1", -2), Probit(data) + 2]
                        : []
                );
                Row(
                    exponential ? "exponential" : "normal",
                    error,
                    $"{o[0].Rmse:F3}{o[0].Failures}",
                    $"{sls:F2}",
                    $"{o[0].Rmse / sls:F2}",
                    o[0].Mean,
                    o[0].MedianAbsolute,
                    o[1].Rmse,
                    $"{probit:F2}"
                );
            }
        }

        if (study.Part("Coverage at n = 1,000", "x", "error", "default variance"))
        {
            foreach ((bool exponential, int error, _, _) in Paper)
            {
                Outcomes[] o = study.Repeat(400, random =>
                    [Covers(Fit(new Sls(), Draw(random, 1000, exponential, error), Binary)?["x1"], -2)]
                );
                Row(exponential ? "exponential" : "normal", error, o[0].Percent);
            }
        }

        if (
            study.Part(
                "Weighting, n = 500: y = t + sin t + ε·exp(0.8·x2), t = x1 + x2 + d",
                "fit",
                "RMSE of x2",
                "coverage",
                "coverage, effect of x1",
                "effect of d"
            )
        )
        {
            // For standard normal x1 and x2 and a fair coin d, E cos(x1 + x2) = 1/e and E sin(x1 + x2) = 0.
            (double slope, double jump) = (1 + (1 + Math.Cos(1)) / (2 * Math.E), 1 + Math.Sin(1) / Math.E);
            foreach (bool weighted in new[] { false, true })
            {
                Outcomes[] o = study.Repeat(300, random =>
                {
                    var fit = (IndexFit?)Fit(
                        new Sls { OptimalWeights = weighted },
                        Heteroskedastic(random, 500),
                        Model.Formula("y ~ x1 + x2 + d")
                    );
                    return
                    [
                        Error(fit, "x2", 1),
                        Covers(fit?["x2"], 1),
                        Covers(fit?.MarginalEffects[0], slope),
                        Covers(fit?.MarginalEffects[2], jump),
                    ];
                });
                Row(weighted ? "WSLS" : "SLS", o[0].Rmse, o[1].Percent, o[2].Percent, o[3].Percent);
            }
        }
    }

    private static Table Heteroskedastic(Random random, int rows)
    {
        double[][] x = Designs.Normal(random, rows, 2);
        double[] d = Columns.Of(rows, _ => random.Next(2)),
            t = Columns.Combine(d, x, [1, 1]);
        return Table.FromColumns([
            ("y", Columns.Of(rows, i => t[i] + Math.Sin(t[i]) + Sampling.Normal(random) * Math.Exp(0.8 * x[1][i]))),
            ("d", d),
            .. Designs.Numbered("x", x),
        ]);
    }

    private static Table Draw(Random random, int rows, bool exponential, int error)
    {
        double[][] x = exponential
            ? [.. Enumerable.Range(0, 2).Select(_ => Columns.Of(rows, _ => -Math.Log(1 - random.NextDouble())))]
            : Designs.Normal(random, rows, 2);
        double Noise() =>
            error == 1 ? Sampling.Normal(random)
            : random.NextDouble() < 0.75 ? Sampling.Normal(random) - (error == 3 ? 0.5 : 0)
            : 5 * Sampling.Normal(random) + (error == 3 ? 1.5 : 0);
        return Table.FromColumns([
            ("y", Columns.Of(rows, i => -2 * x[0][i] + x[1][i] + Noise() > 0 ? 1 : 0)),
            .. Designs.Numbered("x", x),
        ]);
    }

    // The ratio of the probit slopes, by Newton's method on the concave log-likelihood.
    private static double Probit(Table data)
    {
        double[][] x = [Columns.Constant(data.RowCount, 1), [.. data.Numbers("x1")], [.. data.Numbers("x2")]];
        double[] sign = [.. data.Numbers("y").Select(y => 2 * y - 1)];
        Vector<double> beta = Vector<double>.Build.Dense(3);
        for (int step = 0; step < 12; step++)
        {
            double[] margin = Columns.Combine(new double[sign.Length], x, beta.AsArray()).Times(sign);
            double[] hazard = Array.ConvertAll(margin, z =>
                Distributions.NormalDensity(z) / Distributions.NormalTail(-z)
            );
            beta += Columns
                .Cross(x, x.Times(hazard.Times(Columns.Combine(margin, [hazard], [1]))))
                .Solve(Columns.Project(x, [hazard.Times(sign)]));
        }

        return beta[1] / beta[2];
    }
}
