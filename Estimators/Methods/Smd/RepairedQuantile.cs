using System.Diagnostics.CodeAnalysis;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The moment of a quantile of a formula, with the changes of an <see cref="SmdRepair"/>.</summary>
internal sealed class RepairedQuantile : WrappedModel
{
    private readonly BoundModel _residual;
    private readonly QuantileModel _quantile;
    private readonly double[] _apart;

    // Gives a residual the size and the sign of the quantile's moment.
    private readonly double _unit;

    [SetsRequiredMembers]
    public RepairedQuantile(BoundModel residual, double level, SmdRepair repair)
        : base(residual)
    {
        _residual = repair.Noise is null ? residual : new Shifted(residual, repair.Noise);
        _quantile = new(_residual, level);
        _apart = repair.Apart ?? new double[Rows];
        _unit = -0.5 / Columns.RootMeanSquare(residual.Moments(residual.Start));
        Linear = _quantile.Linear;
        IsSmooth = false;
    }

    public override double[][] Moments(Vector theta) => Merged(_quantile.Moments(theta), _residual.Moments(theta));

    public override double[][] Jacobian(Vector theta) => Merged(_quantile.Jacobian(theta), _residual.Jacobian(theta));

    public override BoundModel Select(int[] rows) =>
        throw new InvalidOperationException("A formula starts from its mean, and needs no subsample.");

    // An indicator is never zero, so the rows that are set apart keep their residual, which can be.
    private double[][] Merged(double[][] ofQuantile, double[][] ofResidual) =>
        [
            .. ofQuantile.Select(
                (column, c) => Columns.Of(Rows, i => _apart[i] > 0 ? _unit * ofResidual[c][i] : column[i])
            ),
        ];

    private sealed class Shifted : WrappedModel
    {
        private readonly BoundModel _residual;
        private readonly double[] _noise;

        [SetsRequiredMembers]
        public Shifted(BoundModel residual, double[] noise)
            : base(residual)
        {
            _residual = residual;
            _noise = noise;
        }

        public override double[][] Moments(Vector theta) => [Columns.Combine(_noise, _residual.Moments(theta), [1])];

        public override double[][] Jacobian(Vector theta) => _residual.Jacobian(theta);

        public override BoundModel Select(int[] rows) =>
            new Shifted(_residual.Select(rows), Geometry.Gather(_noise, rows));
    }
}
