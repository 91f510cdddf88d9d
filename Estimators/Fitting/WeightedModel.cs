using System.Diagnostics.CodeAnalysis;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Fitting;

/// <summary>Another model's moments, each multiplied by its row's weight ω.</summary>
internal sealed class WeightedModel : WrappedModel
{
    private readonly BoundModel _inner;
    private readonly double[] _weights;
    private double[][]? _constantJacobian;

    [SetsRequiredMembers]
    private WeightedModel(BoundModel inner, double[] weights)
        : base(inner)
    {
        _inner = inner;
        _weights = weights;

        // A sampling weight may depend on the outcome, so no derivative that holds one can be its own instrument.
        Exogenous = new bool[inner.ParameterCount];
    }

    public static BoundModel Of(BoundModel model, double[]? weights) =>
        weights is null ? model : new WeightedModel(model, weights);

    public override double[][] Moments(Vector theta) => _inner.Moments(theta).Times(_weights);

    public override double[][] Jacobian(Vector theta)
    {
        if (!IsLinear)
            return _inner.Jacobian(theta).Times(_weights);
        return _constantJacobian ??= _inner.Jacobian(theta).Times(_weights);
    }

    public override BoundModel Select(int[] rows) =>
        new WeightedModel(_inner.Select(rows), Geometry.Gather(_weights, rows));
}
