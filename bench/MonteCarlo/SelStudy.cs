using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>SEL with its defaults: efficiency and coverage.</summary>
internal static class SelStudy
{
    private const int Replications = 1000;

    public static void Run(Simulation study)
    {
        Efficiency(study);
        Endogenous(study);
    }

    private static void Efficiency(Simulation study)
    {
        string[] headings =
        [
            "n",
            "RMSE ÷ GLS, intercept",
            "slope",
            "paper's automatic row",
            "coverage, intercept",
            "slope",
            "lr rejects",
        ];
        if (!study.Part("Cragg's design, defaults", headings))
            return;

        EfficiencyRow(study, rows: 50, paper: "1.35, 1.22");
        EfficiencyRow(study, rows: 100, paper: "1.26, 1.16");
        EfficiencyRow(study, rows: 200, paper: "1.15, 1.09");
    }

    private static void EfficiencyRow(Simulation study, int rows, string paper)
    {
        Outcomes[] outcomes = study.Repeat(Replications, random =>
        {
            Table data = Designs.Cragg(random, rows);
            double[] glsErrors = Designs.WeightedErrors(data, Designs.CraggVariance);
            FitResult? fit = Fit(new Sel { Tests = ["x=1"] }, data, Designs.Line);
            return
            [
                glsErrors[0],
                glsErrors[1],
                Error(fit, "(Intercept)", 1),
                Error(fit, "x", 1),
                Covers(fit?["(Intercept)"], 1),
                Covers(fit?["x"], 1),
                Rejects(PValue(fit, "lr")),
            ];
        });
        double interceptRatio = outcomes[2].Rmse / outcomes[0].Rmse;
        double slopeRatio = outcomes[3].Rmse / outcomes[1].Rmse;
        string interceptCoverage = outcomes[4].Percent;
        string slopeCoverage = outcomes[5].Percent;
        string rejections = outcomes[6].Percent;
        Row(rows, interceptRatio, slopeRatio, paper, interceptCoverage, slopeCoverage, rejections);
    }

    private static void Endogenous(Simulation study)
    {
        string[] headings = ["bias", "RMSE", "coverage, endogenous regressor", "first control"];
        if (!study.Part("One instrument and five controls, n = 400", headings))
            return;

        Outcomes[] outcomes = study.Repeat(Replications, random =>
        {
            (Table data, Model model) = Designs.Endogenous(random, rows: 400, controls: 5);
            FitResult? fit = Fit(new Sel(), data, model);
            return [Error(fit, "x", 1), Covers(fit?["x"], 1), Covers(fit?["c1"], 0.5)];
        });
        Outcomes errors = outcomes[0];
        Row(errors.Mean, errors.Rmse, outcomes[1].Percent, outcomes[2].Percent);
    }
}
