using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Inference;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The work of smooth minimum distance, in kernel sums of one column.</summary>
internal static class SmdPlan
{
    // Further columns share a sum's kernel weights.
    private const double CostOfColumn = 0.05;

    public static Plan Of(GpuEstim.Smd settings, FitSize size)
    {
        // A linear model's criterion is known everywhere after one pass.
        bool jumps = !size.IsSmooth || settings.Quantile is not null;
        bool isLinear = size.IsLinear && !jumps;
        double search = isLinear ? 1 : 10;
        if (jumps)
            search = 20 * size.Parameters;
        double fit = settings.Efficient && !size.HasControls ? 2 * search + 3 : search + 1;

        List<PlannedStage> stages = [];
        if (size.HasControls && settings.Efficient && settings.AnchorsInForce(hasControls: true) == Anchors.All)
            stages.Add(new("estimating the local variance", Steps: 1));
        stages.Add(new("searching", fit));
        stages.Add(new("computing the variance", Steps: 1));
        if (settings.Tests.Count > 0 && !isLinear)
            stages.Add(CriterionTests.Planned(settings.Tests.Count * search, evaluationCost: 1));
        if (settings.IsResampled)
        {
            double columns = size.Moments * (isLinear ? size.Parameters + 1 : search);
            stages.Add(Resampling.Planned(settings.Bootstrap, drawCost: CostOfColumn * columns));
        }

        if (settings.Intervals == IntervalKind.Profile && !isLinear)
            stages.Add(Profile.Planned(size.Parameters, search, evaluation: 1));
        if (settings.Path.Count > 0 || settings.WantsFigures)
            stages.Add(BandwidthPath.Planned(settings, passesPerPoint: fit));

        bool visitsPairs = size.Variables > 2 || settings.DenseSums;
        return new(stages) { VisitsPairs = visitsPairs, Remedy = visitsPairs ? settings.FewerAnchors(size) : null };
    }
}
