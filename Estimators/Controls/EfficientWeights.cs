using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Controls;

/// <summary>Row weights a_j = ω_j Σ_l w_jl ω_l / Σ_l w_jl ω_l² û_l²: the inverse of a local variance.</summary>
internal static class EfficientWeights
{
    // Where a whole neighbourhood fits exactly, its weight would be infinite. No variance is taken to be below this
    // share of the sample's.
    private const double LeastVarianceShare = 1e-6;

    /// <summary>
    /// Sel's rule counts rows. Rows of one cluster at one value of the instruments tell of the variance little more
    /// than one does, so here they count as one. With too few clusters in a neighbourhood, each would set its own
    /// weight.
    /// </summary>
    public static KernelSpace CountingClusters(Run run, KernelSpace kernel, Dependence dependence)
    {
        if (dependence.Groupings.MinBy(grouping => grouping.Count) is not { } clusters)
            return kernel;

        int[] places = Ordering.FirstOfEach([clusters.AsColumn(), .. kernel.Keys]);
        if (places.Length == kernel.Rows)
            return kernel;

        KernelSpace distinct = BandwidthRule.Efficient(kernel.Select(places), run.Host, thinsCells: true);
        return kernel with { Bandwidths = distinct.Bandwidths };
    }

    /// <summary>The kernel with the anchors that the weights need, unless the user asked for every row.</summary>
    public static KernelSpace Anchored(Run run, KernelSpace kernel, Anchors choice)
    {
        // On a line the exact sums are as quick.
        if (kernel.Values.Length <= 1 || choice == Anchors.All)
            return kernel;
        return AnchorRule.OfVariances.Apply(kernel, Anchors.Auto, run.Host);
    }

    /// <param name="run">The run.</param>
    /// <param name="plain">Gives ω and the residuals û of two-stage least squares.</param>
    /// <param name="kernel">Gives w, at every row or at anchors.</param>
    public static double[] Of(Run run, ReducedModel plain, KernelSpace kernel)
    {
        run.Stage("estimating the local variance");
        double[] weights = plain.Weights;
        double[] weighted = plain.Tsls.Residual.Times(weights);
        double[] squares = weighted.MultiplyBy(weighted);

        double[][] sums = QuickSums.With(run, kernel, smoother => smoother.Sums([squares, weights]));
        double[] variances = sums[0].Over(sums[1]);

        double least = LeastVarianceShare * squares.Sum() / weights.Sum();
        for (int i = 0; i < variances.Length; i++)
            variances[i] = Math.Max(variances[i], least);

        if (kernel.Anchors is not null)
            variances = AnchoredVariances.AtRows(run, kernel, [variances])[0];
        return weights.Over(variances);
    }
}
