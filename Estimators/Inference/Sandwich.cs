using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// Var = B⁻¹ (Σ s s') B⁻¹, for a bread B and row scores s. A <see cref="Dependence"/> does the summing.
/// </summary>
internal static class Sandwich
{
    /// <summary>Each row's influence on the estimate, B⁻¹s_j, with one column for each parameter.</summary>
    public static double[][] Influence(Symmetric bread, double[][] scores) => Columns.Mix(bread.Inverse(), scores);

    /// <summary>
    /// The variance of a first estimate, for independent rows. It guides a choice, and is not reported.
    /// </summary>
    public static Matrix OfFirstStep(QuadraticCriterion criterion, Vector theta)
    {
        Symmetric bread = new(criterion.Curvature(new(theta)));
        double[][] influence = Influence(bread, criterion.Scores(theta));
        return Columns.Cross(influence, influence);
    }
}
