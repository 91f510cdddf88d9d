using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The box between the F and 1 − F quantiles of the continuous regressors, and each row's distance from it.</summary>
internal sealed class TailTrimming
{
    private readonly double[] _squaredDistance;

    public TailTrimming(double[][] regressors, double share)
    {
        _squaredDistance = new double[regressors[0].Length];
        foreach (
            double[] column in regressors.Where(column =>
                column.DistinctUpTo(IndexFunction.LeastContinuousValues) == IndexFunction.LeastContinuousValues
            )
        )
        {
            double[] ends = column.Quantiles(share, 1 - share),
                outside = Array.ConvertAll(column, value => value - Math.Clamp(value, ends[0], ends[1]));
            _squaredDistance.Add(outside, outside);
        }

        Inside = Near(0);
    }

    /// <summary>T: 1 for the rows in the box.</summary>
    public double[] Inside { get; }

    /// <summary>U: 1 for the rows within two bandwidths of it.</summary>
    public double[] Near(double bandwidth) =>
        Array.ConvertAll(_squaredDistance, distance => distance <= 4 * bandwidth * bandwidth ? 1.0 : 0);
}
