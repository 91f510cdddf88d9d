using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>A kernel regression on a grid, with a band.</summary>
internal static class Curve
{
    private const int GridPoints = 101;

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
        int[] order = Ordering.ByColumns([x]);
        double[] sorted = Geometry.Gather(x, order),
            ends = sorted.Quantiles(0.01, 0.99);
        (y, residuals, weights) = (
            Geometry.Gather(y, order),
            Geometry.Gather(residuals, order),
            weights is null ? null : Geometry.Gather(weights, order)
        );
        Func<double, double> profile = kernel.Profile();
        double reach = bandwidth * (kernel == Kernel.Gaussian ? 7 : kernel.Reach()),
            critical = Distributions.NormalCritical((1 - level) / 2);
        List<CurvePoint> curve = [];
        for (int k = 0, first = 0; k < GridPoints; k++)
        {
            double at = ends[0] + (ends[1] - ends[0]) * k / (GridPoints - 1),
                mass = 0,
                total = 0,
                variance = 0;
            double[] byCluster = new double[clusters?.Count ?? 0];
            while (sorted[first] < at - reach && first + 1 < sorted.Length)
                first++;
            for (int j = first; j < sorted.Length && sorted[j] <= at + reach; j++)
            {
                double weight = profile((at - sorted[j]) / bandwidth) * (weights?[j] ?? 1),
                    score = weight * residuals[j];
                (mass, total, variance) = (mass + weight, total + weight * y[j], variance + score * score);
                if (clusters is not null)
                    byCluster[clusters.OfRow[order[j]]] += score;
            }

            double margin =
                critical
                * Math.Sqrt(
                    clusters is null ? variance : byCluster.Dot(byCluster) * clusters.Count / (clusters.Count - 1)
                )
                / mass;
            if (mass > 1e-100)
                curve.Add(new(at, total / mass, new(total / mass - margin, total / mass + margin)));
        }

        return [.. curve];
    }
}
