using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Figures;

/// <summary>
/// A residual smoothed against the conditioning variable with the most values. The model makes it zero.
/// </summary>
/// <param name="given">The conditioning variables.</param>
/// <param name="residual">The residual, or the first moment.</param>
/// <param name="weights">ω, if any.</param>
/// <param name="frequencies">How many observations each row stands for, if not one.</param>
/// <param name="dependence">The band follows its first column of clusters, or its periods.</param>
internal sealed class ResidualFigure(
    Conditioning given,
    double[] residual,
    double[]? weights,
    double[]? frequencies,
    Dependence dependence
)
{
    private const int ManyValues = 50;

    /// <summary>One panel, or none if no conditioning variable varies.</summary>
    public Figure[] Draw(string label, double level)
    {
        int[] distinct = Array.ConvertAll(given.Values, column => column.DistinctUpTo(ManyValues));
        if (distinct.Length == 0 || distinct.Max() < 2)
            return [];

        int chosen = Array.IndexOf(distinct, distinct.Max());
        double[] x = given.Values[chosen];
        Layer[] scatter = Figure.Scatter(x, residual, LocalMean(x, level), "local mean", level);
        Layer zero = new(Mark.Level, null, [], [0]);
        return [new("Smoothed residuals", given.Names[chosen], label, [.. scatter, zero])];
    }

    // Smoothing on ranks keeps the band steady where a skewed variable thins out.
    private CurvePoint[] LocalMean(double[] x, double level)
    {
        Grouping? clusters = dependence.Groupings.Count > 0 ? dependence.Groupings[0] : null;
        double[]? counted = weights;
        double[] errors = residual;
        if (frequencies is not null)
        {
            // A row of f independent observations weighs f times as much, and has √f times the error.
            counted = weights?.Times(frequencies) ?? frequencies;
            errors = clusters is null ? residual.Over(Array.ConvertAll(frequencies, Math.Sqrt)) : residual;
        }

        double[] ranks = Ordering.Midranks(x).Times(1.0 / x.Length);
        double bandwidth = 0.3 * Math.Pow(x.Length, -0.2);
        CurvePoint[] onRanks = Curve.Smooth(
            ranks,
            residual,
            counted,
            errors,
            Kernel.Gaussian,
            bandwidth,
            clusters,
            level
        );
        double[] places = x.Quantiles([.. onRanks.Select(point => Math.Clamp(point.X, 0, 1))]);
        return [.. onRanks.Select((point, k) => new CurvePoint(places[k], point.Value, point.Interval))];
    }
}
