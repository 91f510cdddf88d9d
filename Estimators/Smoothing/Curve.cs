using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>A kernel regression on a grid, with a band.</summary>
internal static class Curve
{
    private const int GridPoints = 101;

    // In bandwidths. Rows further off would not show in a figure.
    private const double GaussianReach = 7;

    private const double LeastMass = 1e-100;

    /// <summary>Runs between the 1% and 99% quantiles of x, and skips the points that have no data near them.</summary>
    public static CurvePoint[] Smooth(
        double[] x,
        double[] y,
        double[]? weights,
        double[] residuals,
        Kernel kernel,
        double bandwidth,
        Grouping? clusters,
        double level
    )
    {
        SortedRows rows = new(x, y, weights, residuals, clusters);
        double[] ends = x.Quantiles(0.01, 0.99);
        double critical = Distributions.NormalCritical((1 - level) / 2);
        List<CurvePoint> curve = [];
        for (int k = 0; k < GridPoints; k++)
        {
            double at = ends[0] + (ends[1] - ends[0]) * k / (GridPoints - 1);
            if (rows.PointAt(at, kernel, bandwidth, critical) is { } point)
                curve.Add(point);
        }

        return [.. curve];
    }

    /// <summary>The data in the order of x, so that each point of the grid sums over a window.</summary>
    private sealed class SortedRows
    {
        private readonly int[] _order;
        private readonly double[] _x;
        private readonly double[] _y;
        private readonly double[]? _weights;
        private readonly double[] _residuals;
        private readonly Grouping? _clusters;

        // The window's start, which only moves up.
        private int _first;

        public SortedRows(double[] x, double[] y, double[]? weights, double[] residuals, Grouping? clusters)
        {
            _order = Ordering.ByColumns([x]);
            _x = Geometry.Gather(x, _order);
            _y = Geometry.Gather(y, _order);
            _weights = weights is null ? null : Geometry.Gather(weights, _order);
            _residuals = Geometry.Gather(residuals, _order);
            _clusters = clusters;
        }

        /// <summary>Points must come in ascending order.</summary>
        public CurvePoint? PointAt(double at, Kernel kernel, double bandwidth, double critical)
        {
            double reach = bandwidth * (kernel == Kernel.Gaussian ? GaussianReach : kernel.Reach());
            while (_x[_first] < at - reach && _first + 1 < _x.Length)
                _first++;

            Func<double, double> profile = kernel.Profile();
            double mass = 0;
            double total = 0;
            double variance = 0;
            double[] byCluster = new double[_clusters?.Count ?? 0];
            for (int j = _first; j < _x.Length && _x[j] <= at + reach; j++)
            {
                double weight = profile((at - _x[j]) / bandwidth) * (_weights?[j] ?? 1);
                double score = weight * _residuals[j];
                mass += weight;
                total += weight * _y[j];
                variance += score * score;
                if (_clusters is not null)
                    byCluster[_clusters.OfRow[_order[j]]] += score;
            }

            if (!(mass > LeastMass))
                return null;
            if (_clusters is not null)
                variance = byCluster.Dot(byCluster) * _clusters.Count / (_clusters.Count - 1);
            double mean = total / mass;
            double margin = critical * Math.Sqrt(variance) / mass;
            return new CurvePoint(at, mean, new(mean - margin, mean + margin));
        }
    }
}
