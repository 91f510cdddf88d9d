using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// The box between the F and 1 − F quantiles of the continuous regressors, and each row's distance from it.
/// </summary>
internal sealed class TailTrimming
{
    private readonly double[] _squaredDistance;

    public TailTrimming(double[][] regressors, double share)
    {
        _squaredDistance = new double[regressors[0].Length];
        foreach (double[] column in regressors.Where(IndexFunction.IsContinuous))
        {
            double[] ends = column.Quantiles(share, 1 - share);
            double[] outside = Array.ConvertAll(column, value => value - Math.Clamp(value, ends[0], ends[1]));
            _squaredDistance.Add(outside, outside);
        }

        Inside = Near(0);
    }

    /// <summary>T: 1 for the rows in the box.</summary>
    public double[] Inside { get; }

    /// <summary>How many rows lie outside it.</summary>
    public int Trimmed => Inside.Length - (int)Inside.Sum();

    /// <summary>U: 1 for the rows within two bandwidths of it.</summary>
    public double[] Near(double bandwidth)
    {
        double reach = 2 * bandwidth;
        return Array.ConvertAll(_squaredDistance, squared => squared <= reach * reach ? 1.0 : 0);
    }
}
