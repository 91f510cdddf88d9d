using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The work of a fit of the local family, in kernel sums of one column.</summary>
internal static class LocalPlan
{
    public static Plan Of(LocalEstimator settings, FitSize size)
    {
        bool visitsPairs = size.Variables > 1 || settings.DenseSums;
        double evaluation = 3 + 2 * size.Moments;
        double search = size.IsLinear ? 4 : 5;

        bool hasAllRows = settings.AnchorsInForce(size.HasControls) == Anchors.All;
        bool startsOnAllRows = hasAllRows && (settings.DenseSums || settings.Bandwidth == Bandwidth.CrossValidated);

        List<PlannedStage> stages = [];
        if (size.HasControls && hasAllRows)
            stages.Add(new("estimating the local variance", Steps: 1));
        stages.Add(new("finding a start", Steps: startsOnAllRows ? 4 : 1, StepCost: 2));
        if (settings.Bandwidth == Bandwidth.CrossValidated)
            stages.Add(OptimalInstruments.PlannedBandwidths with { Remedy = $"leave out [[Bandwidth]]" });
        if (settings.At is null)
        {
            stages.Add(new("searching", search, evaluation));
            stages.Add(new("computing the variance", Steps: 1.5, evaluation));
        }

        if (settings.Tests.Count > 0)
            stages.Add(CriterionTests.Planned(settings.Tests.Count * search, evaluation));
        if (settings.SpecificationTest)
            stages.Add(Resampling.Planned(settings.Bootstrap, drawCost: 0.4 * evaluation));
        if (settings.Intervals == IntervalKind.Profile)
            stages.Add(Profile.Planned(size.Parameters, search, evaluation));
        return new(stages) { VisitsPairs = visitsPairs, Remedy = visitsPairs ? settings.FewerAnchors(size) : null };
    }
}
