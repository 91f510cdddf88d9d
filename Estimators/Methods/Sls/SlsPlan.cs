using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Inference;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The work of a single-index fit, in evaluations of its criterion on all rows.</summary>
internal static class SlsPlan
{
    public static Plan Of(GpuEstim.Sls settings, FitSize size)
    {
        if (settings.At is not null)
            return new([]) { VisitsPairs = settings.DenseSums };

        double search = 6 + size.Parameters;
        double searches = settings.Bandwidth == Bandwidth.Auto ? 2 : 1;
        Phrase? remedy = null;
        if (settings.OptimalWeights)
        {
            searches *= 2;
            remedy = $"leave out [[OptimalWeights]]";
        }
        else if (settings.Bandwidth.Values is null)
        {
            remedy = $"give [[Bandwidth]] a number";
        }

        List<PlannedStage> stages = [];
        stages.Add(new("searching", searches * search) { Remedy = remedy });
        stages.Add(new("computing the variance", Steps: 10));
        if (settings.VarianceInForce == Variance.Bootstrap)
            stages.Add(Resampling.Planned(settings.Bootstrap, drawCost: search / 2));
        stages.Add(new("computing marginal effects", Steps: 8));
        return new(stages) { VisitsPairs = settings.DenseSums };
    }
}
