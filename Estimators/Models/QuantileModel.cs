using System.Diagnostics.CodeAnalysis;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>g = 1{residual ≤ 0} − τ, for the residual of another model.</summary>
internal sealed class QuantileModel : WrappedModel
{
    private readonly BoundModel _residual;
    private readonly double _level;

    [SetsRequiredMembers]
    public QuantileModel(BoundModel residual, double level)
        : base(residual)
    {
        _residual = residual;
        _level = level;
        Outcome = residual.Outcome;
        Linear = new bool[residual.ParameterCount];
        IsSmooth = false;
    }

    public override double[][] Moments(Vector theta) =>
        Array.ConvertAll(_residual.Moments(theta), residuals => Columns.Of(Rows, i => Moment(residuals[i])));

    /// <summary>Powell's estimate: the residual's derivative times a kernel density at zero.</summary>
    public override double[][] Jacobian(Vector theta)
    {
        double[][] densities = Array.ConvertAll(_residual.Moments(theta), NegatedDensity);
        double[][] slopes = _residual.Jacobian(theta);
        double[][] jacobian = new double[slopes.Length][];
        for (int slot = 0; slot < slopes.Length; slot++)
            jacobian[slot] = slopes[slot].Times(densities[slot % MomentCount]);
        return jacobian;
    }

    public override BoundModel Select(int[] rows) => new QuantileModel(_residual.Select(rows), _level);

    private double Moment(double residual)
    {
        if (double.IsNaN(residual))
            return double.NaN;
        return (residual <= 0 ? 1 : 0) - _level;
    }

    private double[] NegatedDensity(double[] residuals)
    {
        double width = KernelWidth(residuals);
        return Columns.Of(Rows, i => -Distributions.NormalDensity(residuals[i] / width) / width);
    }

    // The width follows the local gaps between residuals, so it narrows where they crowd and widens in a tail.
    private double KernelWidth(double[] residuals)
    {
        const double WidestReach = 0.25;
        const double NegligibleShare = 1e-9;
        const double LeastWidth = 1e-300;

        // The share of the rows to reach on each side of zero. It is largest at the median.
        double centrality = 4 * _level * (1 - _level);
        double reach = Math.Min(0.55 * Math.Pow(Rows, -1.0 / 3) * Math.Pow(centrality, 0.6), WidestReach);
        double[] distances = Array.ConvertAll(residuals, Math.Abs).Quantiles(2 * reach, 1);

        // Where that many residuals are tied at zero, their spread stands in.
        bool areTied = !(distances[0] > NegligibleShare * distances[1]);
        return areTied ? Math.Max(residuals.Spread() * reach, LeastWidth) : distances[0];
    }
}
