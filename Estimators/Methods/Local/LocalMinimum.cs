using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The minima of a local criterion on one set of neighbourhoods, the best first.</summary>
internal sealed record LocalMinimum(LocalCriterion Criterion, Minimizer Minimizer, Minimum[] Minima)
{
    public Minimum Best => Minima[0];
}
