using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.MonteCarlo;

/// <summary>
/// One number from every replication. Summaries leave out the failed ones, and say how many those were.
/// </summary>
internal sealed class Outcomes(double[] all)
{
    private readonly double[] _values = Array.FindAll(all, double.IsFinite);

    public double Mean => _values.Average();

    public double Rmse => Columns.RootMeanSquare(_values);

    public double Largest => _values.Length == 0 ? double.NaN : _values.Max();

    public double Deviation => _values.StandardDeviation();

    public double MedianAbsolute => Array.ConvertAll(_values, Math.Abs).Quantiles(0.5)[0];

    public string Percent => $"{100 * Mean:F1}%{Failures}";

    public string Failures => _values.Length == all.Length ? "" : $" ({all.Length - _values.Length} failed)";
}
