using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>The work of the comparators, in passes over the pairs. Least squares has none.</summary>
internal static class IvPlan
{
    public static Plan Of(GpuEstim.Iv settings, FitSize size)
    {
        List<PlannedStage> stages = [];
        if (settings is { Method: IvMethod.Knn, Neighbors: null })
            stages.Add(new("cross-validating", OptimalIv.CountsTried) { Remedy = $"give [[Neighbors]] a number" });
        if (settings is { Method: IvMethod.Kernel, Bandwidth.Values: null })
            stages.Add(OptimalInstruments.PlannedBandwidths with { Remedy = $"give [[Bandwidth]] a number" });
        if (settings.Method is IvMethod.Knn or IvMethod.Kernel)
            stages.Add(new("estimating the instruments", Steps: 2));
        else
            stages.Add(new("searching", size.IsLinear ? 4 : 20));

        bool smooths = settings.Method is not (IvMethod.Ols or IvMethod.Tsls);
        bool visitsPairs = smooths && (size.Variables > 1 || settings.DenseSums);
        Phrase otherMethod = $"use [[Sel]] with [[Anchors = Anchors.Auto]]";
        return new(stages)
        {
            VisitsPairs = visitsPairs,
            Remedy = visitsPairs && size.GainsFromAnchors ? otherMethod : null,
        };
    }
}
