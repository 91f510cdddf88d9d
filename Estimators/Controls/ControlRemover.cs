using GpuEstim.Estimators.Absorbing;

namespace GpuEstim.Estimators.Controls;

/// <summary>Takes from any column its weighted least-squares fit on C: the controls and the absorbed effects.</summary>
internal sealed class ControlRemover
{
    // A column of which the effects leave less than this share is theirs but for rounding.
    private const double LeastShare = 1e-7;

    private readonly Absorber _absorber;
    private readonly double[][] _controls;
    private readonly double[][] _within;

    private ControlRemover(Absorber absorber, double[] weights, double[][] controls, double[][] within)
    {
        _absorber = absorber;
        _controls = controls;
        _within = within;
        Weights = weights;
        Fit = new(within, weights);
    }

    /// <summary>a.</summary>
    public double[] Weights { get; }

    /// <summary>Least squares on the controls, once the effects are out of them.</summary>
    public WeightedFit Fit { get; }

    /// <summary>False if the effects could not be absorbed to full accuracy.</summary>
    public bool Converged => _absorber.Converged;

    public static ControlRemover Of(Absorber absorber, double[] weights, double[][] controls) =>
        new(absorber, weights, controls, Within(absorber, weights, controls));

    /// <summary>Whether what is left of a column is more than rounding.</summary>
    public static bool Survives(double[] column, double[] rest, double[] weights) =>
        WeightedFit.Norm(rest, weights) > LeastShare * WeightedFit.Norm(column, weights);

    /// <summary>The columns less their fit on the absorbed effects alone.</summary>
    public double[][] WithoutEffects(double[][] columns) => _absorber.Residuals(columns);

    /// <summary>The columns less their fit on all of C: the tilde of the manual.</summary>
    public double[][] Residuals(double[][] columns) => Array.ConvertAll(WithoutEffects(columns), Fit.Residual);

    /// <summary>The same with further controls, after the present ones.</summary>
    public ControlRemover With(double[][] more) =>
        new(_absorber, Weights, [.. _controls, .. more], [.. _within, .. Within(_absorber, Weights, more)]);

    /// <summary>The same with only its first controls.</summary>
    public ControlRemover First(int count) =>
        count == _controls.Length ? this : new(_absorber, Weights, _controls[..count], _within[..count]);

    /// <summary>The same under other weights. A control that was left out stays out.</summary>
    public ControlRemover Reweighted(double[] weights)
    {
        double[] nothing = new double[weights.Length];
        double[][] kept = [.. _controls.Select((control, c) => Fit.Kept.Contains(c) ? control : nothing)];
        return Of(_absorber.Reweighted(weights), weights, kept);
    }

    // A control that the effects absorb becomes exactly zero, so that its rounding errors are not taken for a control.
    private static double[][] Within(Absorber absorber, double[] weights, double[][] controls)
    {
        double[][] within = absorber.Residuals(controls);
        for (int c = 0; c < within.Length; c++)
        {
            if (!Survives(controls[c], within[c], weights))
                Array.Clear(within[c]);
        }

        return within;
    }
}
