using GpuEstim.Estimators.Api;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>The work of the weak-instrument tests, in sums over each row's neighbours.</summary>
internal static class WeakIvPlan
{
    // The scan's points, and the steps that find the ends of the set.
    private const int ValuesTested = 80;

    public static Plan Of(GpuEstim.WeakIv settings, FitSize size)
    {
        List<PlannedStage> stages = [new("finding neighbours", Steps: 1, StepCost: 3), new("testing", Steps: 3)];
        if (!size.IsLinear || settings.ScanNuisance)
        {
            int stepsPerValue = size.Parameters > 1 ? 2 : 1;
            stages.Add(new("inverting the test", ValuesTested * stepsPerValue));
        }

        // Neighbours outside a row's cluster are found on the CPU.
        bool visitsPairs = size.Variables > 1 || settings.DenseSums;
        Phrase oneVariable = $"condition on a single variable";
        return new(stages)
        {
            VisitsPairs = visitsPairs && settings.Cluster is null,
            Remedy = size.Variables > 1 ? oneVariable : null,
        };
    }
}
