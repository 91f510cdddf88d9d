using static GpuEstim.Bench.MonteCarlo.Simulation;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>How far the fit on automatic anchors is from the fit on every row, in that fit's standard errors.</summary>
internal static class AnchorsStudy
{
    private const int Replications = 10;

    public static void Run(Simulation study)
    {
        Distances(study, "Tuned designs", AnchorDesign.Tuned);
        Distances(study, "Held-out designs", AnchorDesign.HeldOut);
    }

    private static void Distances(Simulation study, string title, AnchorDesign[] designs)
    {
        string[] headings =
        [
            "design",
            "`sel`: anchors",
            "distance",
            "SE",
            "`smd --efficient`: anchors",
            "distance",
            "SE",
        ];
        string what = "most anchors, root mean square and largest distance, largest change in the standard error";
        if (!study.Part($"{title}: {what}", headings))
            return;

        foreach (AnchorDesign design in designs)
        {
            string[] ofLikelihood = Cells(study, design, new Sel());
            string[] ofDistance = Cells(study, design, new Smd { Efficient = true });
            Row([design.Name, .. ofLikelihood, .. ofDistance]);
        }
    }

    private static string[] Cells(Simulation study, AnchorDesign design, SmoothingEstimator estimator)
    {
        estimator = estimator with { Exact = design.Exact };
        Outcomes[] outcomes = study.Repeat(Replications, random =>
            Compare(estimator, design.Draw(random), design.Model)
        );
        string anchors = outcomes[0].Largest == 0 ? "all" : $"{outcomes[0].Largest:N0}";
        return [anchors, $"{outcomes[1].Rmse:F3}, {outcomes[1].Largest:F3}", $"{100 * outcomes[2].Largest:F1}%"];
    }

    // Of the regressors, the one that moves most counts.
    private static double[] Compare(SmoothingEstimator estimator, Table data, Model model)
    {
        FitResult? full = Fit(estimator with { Anchors = Anchors.All }, data, model);
        FitResult? anchored = Fit(estimator with { Anchors = Anchors.Auto }, data, model);
        if (full is null || anchored is null)
            return [double.NaN, double.NaN, double.NaN];

        double distance = 0;
        double change = 0;
        foreach (Coefficient exact in full.Coefficients.Where(coefficient => coefficient.Name.StartsWith('x')))
        {
            Coefficient near = anchored[exact.Name];
            distance = Math.Max(distance, Math.Abs(near.Estimate - exact.Estimate) / exact.StandardError!.Value);
            change = Math.Max(change, Math.Abs(near.StandardError!.Value / exact.StandardError.Value - 1));
        }

        return [anchored.Smoothing!.Anchors ?? 0, distance, change];
    }
}
