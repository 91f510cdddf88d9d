using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A local linear regression on an index at some query points, and the weights that averages of it put on each y.</summary>
internal sealed class LocalLine
{
    // Where the index is sparse, this share of a typical row at one bandwidth's distance pulls the slope towards zero.
    private const double Ridge = 0.1;

    private readonly Run _run;
    private readonly KernelSpace _smoothing;
    private readonly double[] _weights,
        _position,
        _mass,
        _centre,
        _spread;

    public LocalLine(Run run, double[] index, double[] y, double[] weights, double bandwidth, double[] queries)
    {
        (_run, Index, _weights) = (run, index, weights);
        double[] points = ReferenceEquals(queries, index)
            ? index
            : [.. index, .. Supported(queries, [.. index.Where((_, i) => weights[i] > 0)], 2 * bandwidth)];
        _smoothing = KernelSpace.Line(points, Kernel.Gaussian, bandwidth);
        _position = points.Centred();
        double[] w = Padded(weights, 0),
            wy = Padded(weights.Times(y), 0),
            wt = w.Times(_position);
        double[][] sums = Array.ConvertAll(
            run.With(_smoothing, smoother => smoother.Sums([w, wt, wt.Times(_position), wy, wy.Times(_position)])),
            sum => sum[^queries.Length..]
        );
        double ridge = Ridge * weights.Average() * bandwidth * bandwidth;
        _mass = Array.ConvertAll(sums[0], mass => Math.Max(mass, 1e-9 * ridge / (bandwidth * bandwidth)));
        _centre = sums[1].Over(_mass);
        _spread = Columns.Of(queries.Length, k => Math.Max(sums[2][k] - _centre[k] * sums[1][k], 0) + ridge);
        Slope = Columns.Of(queries.Length, k => (sums[4][k] - _centre[k] * sums[3][k]) / _spread[k]);
        Level = Columns.Of(queries.Length, k => sums[3][k] / _mass[k] + Slope[k] * Offset(k));
    }

    public double[] Index { get; }

    public double[] Level { get; }

    public double[] Slope { get; }

    /// <summary>Moves each query that lies beyond the data, or further than <paramref name="reach"/> from it, to the nearest point.</summary>
    public static double[] Supported(double[] queries, double[] data, double reach)
    {
        double[] sorted = Geometry.Gather(data, Ordering.ByColumns([data]));
        return Array.ConvertAll(queries, query =>
        {
            int above = Array.BinarySearch(sorted, query);
            if (above >= 0 || ~above == 0 || ~above == sorted.Length)
                return Math.Clamp(query, sorted[0], sorted[^1]);
            double nearest = query - sorted[~above - 1] < sorted[~above] - query ? sorted[~above - 1] : sorted[~above];
            return Math.Abs(nearest - query) > reach ? nearest : query;
        });
    }

    /// <summary>The weight on each y_j in Σ_k (onLevels_k Level_k + onSlopes_k Slope_k).</summary>
    public double[] Loadings(double[]? onLevels, double[]? onSlopes)
    {
        int queries = Level.Length;
        double[] linear = Columns.Of(queries, k =>
            ((onSlopes?[k] ?? 0) + (onLevels?[k] ?? 0) * Offset(k)) / _spread[k]
        );
        double[] constant = Columns.Of(queries, k => (onLevels?[k] ?? 0) / _mass[k] - linear[k] * _centre[k]);
        double[][] sums = _run.With(_smoothing, smoother =>
            smoother.Sums([Padded(constant, _position.Length - queries), Padded(linear, _position.Length - queries)])
        );
        return Columns.Of(Index.Length, j => _weights[j] * (sums[0][j] + _position[j] * sums[1][j]));
    }

    private double Offset(int query) => _position[_position.Length - _mass.Length + query] - _centre[query];

    private double[] Padded(double[] values, int first)
    {
        if (values.Length == _position.Length)
            return values;
        double[] padded = new double[_position.Length];
        values.CopyTo(padded, first);
        return padded;
    }
}
