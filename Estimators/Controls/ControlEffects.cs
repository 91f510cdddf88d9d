using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>γ: the weighted fit of y − Xθ on the controls, without the bends.</summary>
internal sealed class ControlEffects
{
    private readonly WeightedFit _fit;
    private readonly double[] _outcome;
    private readonly double[][] _regressors;

    // For each regressor, its coefficients on the controls: (C'aC)⁻¹C'aX.
    private readonly double[][] _slopes;

    public ControlEffects(ReducedModel reduced)
    {
        LinearDesign design = reduced.Design;
        ControlRemover remover = reduced.Remover.First(design.Controls.Names.Length);
        double[][] within = remover.WithoutEffects([design.Outcome.Values, .. design.Regressors.Values]);
        _fit = remover.Fit;
        _outcome = within[0];
        _regressors = within[1..];
        _slopes = Array.ConvertAll(_regressors, _fit.Coefficients);
        Names = [.. _fit.Kept.Select(control => design.Controls.Names[control])];
    }

    /// <summary>The controls that are not collinear.</summary>
    public string[] Names { get; }

    public double[] Coefficients(Vector theta) => _fit.Coefficients(Unexplained(theta));

    /// <summary>e: the outcome less the regressors, the controls and the effects.</summary>
    public double[] Residual(Vector theta) => _fit.Residual(Unexplained(theta));

    /// <summary>Each row's influence on γ, (C'aC)⁻¹(C_j a_j e_j − C'aX ψ_j), for its influence ψ on θ.</summary>
    public double[][] Influence(Vector theta, double[][] onTheta)
    {
        if (Names.Length == 0)
            return [];

        double[][] influence = _fit.Influence(Residual(theta));
        for (int control = 0; control < influence.Length; control++)
        {
            for (int k = 0; k < onTheta.Length; k++)
                influence[control].Add(-_slopes[k][control], onTheta[k]);
        }

        return influence;
    }

    /// <summary>γ in a bootstrap draw, which multiplies each residual and has a θ of its own.</summary>
    public double[] InDraw(Vector theta, Vector drawn, double[] multipliers)
    {
        if (Names.Length == 0)
            return [];

        double[] noise = Residual(theta).Times(multipliers);
        return _fit.Coefficients(Unexplained(drawn).Add(1, noise));
    }

    private double[] Unexplained(Vector theta) => Columns.Combine(_outcome, _regressors, (-theta).AsArray());
}
