using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>Weighted two-stage least squares in closed form, on variables that have no controls left in them.</summary>
internal sealed class TwoStage
{
    private readonly WeightedFit _secondStage;

    /// <param name="outcome">y.</param>
    /// <param name="regressors">X.</param>
    /// <param name="firstStage">Least squares on the instruments.</param>
    /// <param name="weights">The weights of that fit.</param>
    public TwoStage(double[] outcome, double[][] regressors, WeightedFit firstStage, double[] weights)
    {
        Fitted = Array.ConvertAll(regressors, firstStage.Fitted);
        for (int k = 0; k < Fitted.Length; k++)
        {
            if (!ControlRemover.Survives(regressors[k], Fitted[k], weights))
                Array.Clear(Fitted[k]);
        }

        _secondStage = new(Fitted, weights);
        double[] coefficients = _secondStage.Coefficients(outcome);
        Theta = Vector.Build.Dense(regressors.Length);
        for (int k = 0; k < coefficients.Length; k++)
            Theta[_secondStage.Kept[k]] = coefficients[k];
        Residual = Columns.Combine(outcome, regressors, (-Theta).AsArray());
    }

    /// <summary>The first stage's fit of each regressor.</summary>
    public double[][] Fitted { get; }

    /// <summary>False if those fits are collinear. The coefficients that they leave open are then zero.</summary>
    public bool IsIdentified => _secondStage.Kept.Count == Fitted.Length;

    public Vector Theta { get; }

    /// <summary>û.</summary>
    public double[] Residual { get; }

    /// <summary>Each row's influence on θ.</summary>
    public RowScores Influence() => _secondStage.Influence(Residual);
}
