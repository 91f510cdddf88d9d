using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>SEL with its defaults: efficiency and coverage.</summary>
internal static class SelStudy
{
    public static void Run(Simulation study)
    {
        if (
            study.Part(
                "Cragg's design, defaults",
                "n",
                "RMSE ÷ GLS, intercept",
                "slope",
                "paper's automatic row",
                "coverage, intercept",
                "slope",
                "lr rejects"
            )
        )
        {
            foreach ((int rows, string paper) in new[] { (50, "1.35, 1.22"), (100, "1.26, 1.16"), (200, "1.15, 1.09") })
            {
                Outcomes[] o = study.Repeat(1000, random =>
                {
                    Table data = Designs.Cragg(random, rows);
                    FitResult? fit = Fit(new Sel { Tests = ["x=1"] }, data, Designs.Line);
                    return
                    [
                        .. Designs.WeightedErrors(data, Designs.CraggVariance),
                        .. Designs.LineErrors(fit),
                        Covers(fit?["(Intercept)"], 1),
                        Covers(fit?["x"], 1),
                        Rejects(PValue(fit, "lr")),
                    ];
                });
                Row(
                    rows,
                    o[2].Rmse / o[0].Rmse,
                    o[3].Rmse / o[1].Rmse,
                    paper,
                    o[4].Percent,
                    o[5].Percent,
                    o[6].Percent
                );
            }
        }

        if (
            study.Part(
                "One instrument and five controls, n = 400",
                "bias",
                "RMSE",
                "coverage, endogenous regressor",
                "first control"
            )
        )
        {
            Outcomes[] o = study.Repeat(1000, random =>
            {
                (Table data, Model model) = Designs.Endogenous(random, 400, 5);
                FitResult? fit = Fit(new Sel(), data, model);
                return [Error(fit, "x", 1), Covers(fit?["x"], 1), Covers(fit?["c1"], 0.5)];
            });
            Row(o[0].Mean, o[0].Rmse, o[1].Percent, o[2].Percent);
        }
    }
}
