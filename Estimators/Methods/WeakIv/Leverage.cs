using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The share of the scores' variance that removing the controls hides. On independent rows it is K/n. With clusters it
/// is the share of the instruments' sum of squares that the controls explain, each cluster's part fitted alone. That is
/// nothing for an effect nested in the clusters, and K/C where controls and instruments are constant within them.
/// </summary>
internal static class Leverage
{
    /// <param name="controls">What was removed.</param>
    /// <param name="instruments">From <see cref="Partialling.BasisOf"/>.</param>
    /// <param name="dependence">How the scores are summed.</param>
    public static double Of(Partialling controls, double[][] instruments, Dependence dependence)
    {
        if (dependence.Units is null || instruments.Length == 0)
            return (double)controls.Count(dependence) / dependence.Observations;

        double[][] weighted = instruments.Times(controls.RootWeights());
        double explained = 0;
        foreach (double[] control in controls.Orthonormal())
            explained += weighted.Sum(instrument => dependence.SumOfProducts([instrument.Times(control)])[0, 0]);

        // Several effects are taken one by one, which is exact in a balanced panel.
        foreach (Grouping effect in controls.Effects.Select(effect => effect.Levels))
            explained += dependence.Groupings.Max(blocks => ByEffect(effect, blocks, weighted, controls.Weights));
        return Math.Max(explained / instruments.Length, 0);
    }

    private static double ByEffect(Grouping effect, Grouping blocks, double[][] weighted, double[] weights)
    {
        double[] masses = effect.Totals(weights);
        double[] dummy = Array.ConvertAll(effect.OfRow, level => 1 / Math.Sqrt(masses[level]));
        Grouping cells = Grouping.Of([blocks.AsColumn(), effect.AsColumn()]);
        return Columns.SumOfSquares(Array.ConvertAll(weighted.Times(dummy), cells.Totals));
    }
}
