using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The centre and spread of the specification statistics in large samples (Smith, Theorem 6.1).</summary>
internal sealed class NormalApproximation(Neighborhoods neighborhoods, double[] region, LocalInformation information)
{
    private readonly double _centre = Centre(neighborhoods, region, information);
    private readonly double _spread = Spread(
        neighborhoods.Smoothing,
        neighborhoods.AtRows(region),
        information.Moments.Length
    );

    /// <summary>∫(k∗k)², by the midpoint rule.</summary>
    public static double ConvolutionRoughness(Kernel kernel)
    {
        const int Points = 1000;
        double step = 2 * Reach(kernel) / Points;
        Func<double, double> profile = kernel.Profile();
        double[] density = Columns.Of(Points, k => kernel.Peak() * profile((k + 0.5 - Points / 2) * step));

        double roughness = 0;
        for (int lag = 0; lag < Points; lag++)
        {
            double convolution = step * density[lag..].Dot(density);
            int sides = lag == 0 ? 1 : 2;
            roughness += sides * step * Math.Pow(convolution, 2);
        }

        return roughness;
    }

    public double Standardized(double statistic) => (statistic - _centre) / _spread;

    // Where the kernel has all but vanished.
    private static double Reach(Kernel kernel)
    {
        if (kernel.IsCompact())
            return 1;
        return kernel == Kernel.Gaussian ? 8 : 16;
    }

    // Σ_i Σ_{j≠i} w_ij² g_j'V_i⁻¹g_j.
    private static double Centre(Neighborhoods neighborhoods, double[] region, LocalInformation information)
    {
        double[][] squares = RowMatrices.Outer(information.Moments);
        RowMatrices sums = new(neighborhoods.Smoother.Sums(squares, PairWeight.Squared, leaveOut: true));
        double[] squaredMass = neighborhoods.Mass.Times(neighborhoods.Mass);
        return region.Over(squaredMass).Dot(information.InverseVariances.Trace(sums));
    }

    // √(2q K** vol / Πh). The region's volume is that of the box around its rows, added up over the exact cells.
    private static double Spread(KernelSpace space, double[] region, int moments)
    {
        double roughness = ConvolutionRoughness(space.Kernel);
        IEnumerable<int> rows = Enumerable.Range(0, space.Rows).Where(i => region[i] > 0);
        double total = 0;
        foreach (IGrouping<double, int> cell in rows.GroupBy(i => space.Groups?[i] ?? 0))
        {
            double volume = 1;
            for (int c = 0; c < space.Values.Length; c++)
            {
                double[] column = space.Values[c];
                double extent = (cell.Max(i => column[i]) - cell.Min(i => column[i])) / space.Bandwidths[c];
                if (extent > 0)
                    volume = volume * roughness * extent;
            }

            total += volume;
        }

        return Math.Sqrt(2 * moments * total);
    }
}
