using GpuEstim.Estimators.Numerics;
using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>Section 4 of Lavergne and Patilea, and the coverage of the defaults.</summary>
internal static class SmdStudy
{
    private const int Rows = 100;

    public static void Run(Simulation study)
    {
        if (
            study.Part(
                "Design (4.9), n = 100: standard deviations",
                "errors",
                "estimator",
                "intercept",
                "slope",
                "paper"
            )
        )
        {
            foreach (
                (bool varying, bool efficient, string paper) in new[]
                {
                    (false, false, ".104, .057"),
                    (true, false, ".090, .063"),
                    (false, true, ".103, .055"),
                    (true, true, ".090, .066"),
                }
            )
                Structural(study, varying, efficient, paper);
        }

        if (
            study.Part(
                "Design (4.10), n = 100: 5% levels of dm",
                "mean of x",
                "h",
                "bootstrap",
                "paper",
                "large-sample",
                "paper"
            )
        )
        {
            foreach (
                (double mean, double h, string drawn, string asymptotic) in new[]
                {
                    (0.0, 2.0, "4.3%", "6.2%"),
                    (0, 1, "6.0%", "6.3%"),
                    (0, 0.3, "6.0%", "7.0%"),
                    (1, 2, "4.7%", "5.1%"),
                    (1, 1, "5.5%", "5.4%"),
                    (1, 0.3, "5.3%", "6.0%"),
                }
            )
            {
                Outcomes[] o = Levels(
                    study,
                    Raw(h) with
                    {
                        Tests = ["t=1.25"],
                    },
                    Model.Moments(["y - t^2*x - t*x^2"], ["x"], [("t", 1)]),
                    random =>
                    {
                        double[] x = Columns.Of(Rows, _ => mean + Sampling.Normal(random));
                        return Table.FromColumns(
                            ("x", x),
                            (
                                "y",
                                Array.ConvertAll(x, value =>
                                    1.5625 * value + 1.25 * value * value + Sampling.Normal(random)
                                )
                            )
                        );
                    }
                );
                Row($"{mean}", $"{h}", o[0].Percent, drawn, o[1].Percent, asymptotic);
            }
        }

        if (
            study.Part(
                "Design (4.11), n = 100, efficient: 5% levels of dm",
                "smoothed on",
                "h",
                "bootstrap",
                "paper",
                "large-sample"
            )
        )
        {
            foreach ((string name, Scale scale) in new[] { ("x, as in the paper", Scale.None), ("ranks", Scale.Rank) })
            {
                foreach ((double h, string paper) in new[] { (0.1327, "4.6%"), (0.2654, "4.6%"), (0.5308, "5.8%") })
                {
                    Outcomes[] o = Levels(
                        study,
                        Raw(h) with
                        {
                            Scale = scale,
                            Efficient = true,
                            Tests = ["x=1"],
                        },
                        Designs.Line,
                        random => Designs.Cragg(random, Rows)
                    );
                    Row(name, $"{h}", o[0].Percent, paper, o[1].Percent);
                }
            }
        }

        if (
            study.Part(
                "Coverage with defaults, n = 400, one instrument",
                "fit",
                "bias",
                "RMSE",
                "coverage, intercept",
                "endogenous regressor"
            )
        )
        {
            foreach (
                (string name, Smd smd, int controls) in new[]
                {
                    ("mean", new Smd(), 0),
                    ("mean, five controls", new(), 5),
                    ("efficient", new() { Efficient = true }, 0),
                    ("median", new() { Quantile = 0.5 }, 0),
                    ("median, two controls", new() { Quantile = 0.5 }, 2),
                }
            )
            {
                Outcomes[] o = study.Repeat(1000, random =>
                {
                    (Table data, Model model) = Designs.Endogenous(random, 400, controls);
                    FitResult? fit = Fit(smd, data, model);
                    return [Error(fit, "x", 1), Covers(fit?["(Intercept)"], 1), Covers(fit?["x"], 1)];
                });
                Row(name, o[0].Mean, o[0].Rmse, o[1].Percent, o[2].Percent);
            }
        }
    }

    private static Smd Raw(double bandwidth) => new() { Scale = Scale.None, Bandwidth = Bandwidth.Fixed(bandwidth) };

    private static Outcomes[] Levels(Simulation study, Smd smd, Model model, Func<Random, Table> draw) =>
        study.Repeat(1000, random =>
        {
            FitResult? fit = Fit(smd with { Bootstrap = 199, Seed = random.Next() }, draw(random), model);
            return [Rejects(PValue(fit, "dm")), Rejects(PValue(fit, "dm", asymptotic: true))];
        });

    // The scaled error has variance 1 and correlation ½ with U whether or not its spread varies; E√((1 + x²)/2) = 0.9578.
    private static void Structural(Simulation study, bool varying, bool efficient, string paper)
    {
        Outcomes[] o = study.Repeat(5000, random =>
        {
            double[] z = Designs.Normal(random, Rows),
                u = Designs.Normal(random, Rows),
                error = Designs.Correlated(random, u, varying ? 0.5 / 0.9578 : 0.5);
            Table data = Table.FromColumns(
                ("z", z),
                ("x", Columns.Combine(u, [z], [2])),
                ("y", Columns.Of(Rows, i => error[i] * (varying ? Math.Sqrt((1 + z[i] * z[i]) / 2) : 1)))
            );
            FitResult? fit = Fit(
                efficient ? Raw(0.2654) with { Efficient = true } : Raw(1),
                data,
                Model.Formula("y ~ x | z")
            );
            return [Error(fit, "(Intercept)", 0), Error(fit, "x", 0)];
        });
        Row(
            varying ? "heteroskedastic" : "homoskedastic",
            efficient ? "efficient, h = .2654" : "SMD, h = 1",
            $"{o[0].Deviation:F4}",
            $"{o[1].Deviation:F4}{o[1].Failures}",
            paper
        );
    }
}
