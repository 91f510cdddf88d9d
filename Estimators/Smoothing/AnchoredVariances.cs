using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Local variances of all the rows, from those of the anchors. Their logarithms are interpolated.</summary>
internal static class AnchoredVariances
{
    // The interpolating Gaussian's width, in the standard deviations of the kernel that smoothed the values.
    private const double Width = 2.2;
    private const double CompactKernelDeviation = 0.4;

    // The values are rougher than that Gaussian, so the curve need not pass quite through them.
    private const double Ridge = 1e-4;

    // No row's logarithm passes the anchors' least or greatest by more than this.
    private const double MostOvershoot = 0.5;

    /// <param name="run">The run.</param>
    /// <param name="space">With its anchors.</param>
    /// <param name="ofAnchors">Columns of positive values.</param>
    public static double[][] AtRows(Run run, KernelSpace space, double[][] ofAnchors)
    {
        double[][] logarithms = Array.ConvertAll(ofAnchors, column => Array.ConvertAll(column, Math.Log));
        double[][] centred = Array.ConvertAll(logarithms, column => column.Centred());

        double deviation = space.Kernel.IsCompact() ? CompactKernelDeviation : 1;
        KernelSpace gaussian = space.Times(Width * deviation) with { Kernel = Kernel.Gaussian };
        double[][] ofRows = run.With(gaussian, smoother => new AnchorBasis(gaussian, smoother, Ridge).AtRows(centred));
        for (int c = 0; c < ofRows.Length; c++)
            Restore(ofRows[c], logarithms[c]);
        return ofRows;
    }

    /// <summary>Each row takes its anchor's correlations, so that its matrix stays positive definite.</summary>
    public static RowMatrices AtRows(Run run, KernelSpace space, RowMatrices ofAnchors)
    {
        // A moment that is zero throughout a neighbourhood stays so, but needs a logarithm on the way.
        int q = ofAnchors.Order;
        double[][] variances = new double[q][];
        for (int a = 0; a < q; a++)
        {
            double least = Math.Max(1e-6 * ofAnchors[a, a].Average(), 1e-300);
            variances[a] = Array.ConvertAll(ofAnchors[a, a], variance => Math.Max(variance, least));
        }

        double[][] stretches = AtRows(run, space, variances);
        for (int a = 0; a < q; a++)
            stretches[a] = Array.ConvertAll(stretches[a].Over(space.Anchors!.AtRows(variances[a])), Math.Sqrt);

        double[][] triangle = RowMatrices.Outer(stretches);
        for (int slot = 0; slot < triangle.Length; slot++)
            triangle[slot] = triangle[slot].Times(space.Anchors!.AtRows(ofAnchors.Triangle[slot]));
        return new(triangle);
    }

    private static void Restore(double[] centred, double[] logarithms)
    {
        double mean = logarithms.Average();
        double low = logarithms.Min() - MostOvershoot;
        double high = logarithms.Max() + MostOvershoot;
        for (int row = 0; row < centred.Length; row++)
            centred[row] = Math.Exp(Math.Clamp(mean + centred[row], low, high));
    }
}
