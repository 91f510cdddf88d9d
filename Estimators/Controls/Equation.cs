using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>ỹ = X̃θ + ũ. A search keeps this part of a <see cref="ReducedModel"/>, and lets the rest go.</summary>
/// <param name="Outcome">ỹ.</param>
/// <param name="Regressors">X̃.</param>
internal sealed record Equation(double[] Outcome, double[][] Regressors)
{
    /// <summary>ỹ − X̃θ.</summary>
    public double[] Residual(Vector theta) => Columns.Combine(Outcome, Regressors, (-theta).AsArray());
}
