using System.Diagnostics.CodeAnalysis;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>g = 1{residual ≤ 0} − τ, for the residual of another model.</summary>
internal sealed class QuantileModel : BoundModel
{
    private readonly BoundModel _residual;
    private readonly double _level;

    [SetsRequiredMembers]
    public QuantileModel(BoundModel residual, double level)
        : base(residual.Table)
    {
        (_residual, _level) = (residual, level);
        (Names, MomentCount, Start, Given, Outcome) = (
            residual.Names,
            residual.MomentCount,
            residual.Start,
            residual.Given,
            residual.Outcome
        );
        (Exogenous, Linear, IsSmooth) = (residual.Exogenous, new bool[residual.ParameterCount], false);
    }

    public override double[][] Moments(Vector theta) =>
        Array.ConvertAll(_residual.Moments(theta), residual =>
            Columns.Of(Rows, i => double.IsNaN(residual[i]) ? double.NaN : (residual[i] <= 0 ? 1 : 0) - _level)
        );

    /// <summary>Powell's estimate: the residual's derivative times a kernel density at zero.</summary>
    public override double[][] Jacobian(Vector theta)
    {
        double[][] densities = Array.ConvertAll(_residual.Moments(theta), residual =>
        {
            // The width follows the local gaps between residuals, so it narrows where they crowd and widens in a tail.
            double reach = Math.Min(0.55 * Math.Pow(Rows, -1.0 / 3) * Math.Pow(4 * _level * (1 - _level), 0.6), 0.25);
            double[] bounds = Array.ConvertAll(residual, Math.Abs).Quantiles(2 * reach, 1);
            double width = bounds[0] > 1e-9 * bounds[1] ? bounds[0] : Math.Max(residual.Spread() * reach, 1e-300);
            return Columns.Of(Rows, i => -Distributions.NormalDensity(residual[i] / width) / width);
        });
        return [.. _residual.Jacobian(theta).Select((column, slot) => column.Times(densities[slot % MomentCount]))];
    }

    public override BoundModel Select(int[] rows) => new QuantileModel(_residual.Select(rows), _level);
}
