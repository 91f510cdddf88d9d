using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>γ: the weighted fit of y − Xθ on the controls, without the bends.</summary>
internal sealed class ControlEffects
{
    private readonly Equation _unbent;
    private readonly WeightedFit _fit;

    // (C'aC)⁻¹C'ay, and the same for each regressor.
    private readonly double[] _ofOutcome;
    private readonly double[][] _ofRegressors;

    public ControlEffects(ReducedModel reduced)
    {
        ReducedModel unbent = reduced.Unbent;
        _unbent = unbent.Equation;
        _fit = unbent.Remover.Fit;
        _ofOutcome = unbent.OnControls[0];
        _ofRegressors = unbent.OnControls[1..(1 + unbent.Regressors.Length)];
        Names = [.. _fit.Kept.Select(control => reduced.Design.Controls.Names[control])];
    }

    /// <summary>The controls that are not collinear.</summary>
    public string[] Names { get; }

    public double[] Coefficients(Vector theta) => Columns.Combine(_ofOutcome, _ofRegressors, (-theta).AsArray());

    /// <summary>e: the outcome less the regressors, the controls and the effects.</summary>
    public double[] Residual(Vector theta) => _unbent.Residual(theta);

    /// <summary>Each row's influence ψ on θ, and then that on γ: (C'aC)⁻¹(C_j a_j e_j − C'aX ψ_j).</summary>
    public RowScores Influence(Vector theta, double[][] onTheta)
    {
        if (Names.Length == 0)
            return new(onTheta);

        double[][] slopes = Array.ConvertAll(_ofRegressors, coefficients => coefficients.Times(-1));
        return _fit.Influence(Residual(theta)).After(onTheta, slopes);
    }

    /// <summary>γ in a bootstrap draw, which multiplies each residual and has a θ of its own.</summary>
    public double[] InDraw(Vector theta, Vector drawn, double[] multipliers)
    {
        if (Names.Length == 0)
            return [];

        double[] noise = Residual(theta).MultiplyBy(multipliers);
        return Coefficients(drawn).Add(1, _fit.Coefficients(noise));
    }
}
