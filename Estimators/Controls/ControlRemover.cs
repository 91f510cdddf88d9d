using GpuEstim.Estimators.Absorbing;

namespace GpuEstim.Estimators.Controls;

/// <summary>Takes from any column its weighted least-squares fit on C: the controls and the absorbed effects.</summary>
internal sealed class ControlRemover
{
    // A column of which the effects leave less than this share is theirs but for rounding.
    private const double LeastShare = 1e-7;

    private readonly Absorber _absorber;

    private ControlRemover(Absorber absorber, double[] weights, WeightedFit fit)
    {
        _absorber = absorber;
        Weights = weights;
        Fit = fit;
    }

    /// <summary>a.</summary>
    public double[] Weights { get; }

    /// <summary>Least squares on the controls, once the effects are out of them.</summary>
    public WeightedFit Fit { get; }

    /// <summary>False if the effects could not be absorbed to full accuracy.</summary>
    public bool Converged => _absorber.Converged;

    public static ControlRemover Of(Absorber absorber, double[] weights, double[][] controls) =>
        Of(absorber, weights, controls, absorber.Within(controls));

    /// <summary>The same, where the effects are out of the controls already, as <paramref name="within"/>.</summary>
    public static ControlRemover Of(Absorber absorber, double[] weights, double[][] controls, double[][] within) =>
        new(absorber, weights, new WeightedFit(SurvivorsOrZero(controls, within, weights), weights));

    /// <summary>Whether what is left of a column is more than rounding.</summary>
    public static bool Survives(double[] column, double[] rest, double[] weights) =>
        Survives(WeightedFit.Norm(column, weights), rest, weights);

    /// <summary>
    /// What is left of each column, or exactly zero where that is rounding alone, so that no fit leans on it.
    /// </summary>
    public static double[][] SurvivorsOrZero(double[][] columns, double[][] rests, double[] weights)
    {
        double[][] survivors = new double[rests.Length][];
        for (int c = 0; c < rests.Length; c++)
        {
            bool isWhole = ReferenceEquals(columns[c], rests[c]);
            survivors[c] = isWhole || Survives(columns[c], rests[c], weights) ? rests[c] : new double[weights.Length];
        }

        return survivors;
    }

    /// <summary>The columns less their fit on the absorbed effects alone. Without effects, no copies.</summary>
    public double[][] WithoutEffects(double[][] columns) => _absorber.Within(columns);

    /// <summary>The columns less their fit on all of C: the tilde of the manual.</summary>
    public double[][] Residuals(double[][] columns) => Regress(columns).Residuals;

    /// <summary>The same, with the coefficients of the controls.</summary>
    public Regressions Regress(double[][] columns) =>
        Fit.Regress(_absorber.Within(columns), overwrite: _absorber.HasEffects);

    /// <summary>The same with further controls, after the present ones. It overwrites those.</summary>
    public ControlRemover With(double[][] more) => new(_absorber, Weights, Fit.With(Absorb(_absorber, more, Weights)));

    /// <summary>The same effects under other weights, with other controls. It overwrites those.</summary>
    public ControlRemover Under(double[] weights, double[][] controls)
    {
        Absorber absorber = _absorber.Reweighted(weights);
        return new(absorber, weights, new WeightedFit(Absorb(absorber, controls, weights), weights));
    }

    // Leaves in each column what survives of it. Without effects it changes nothing.
    private static double[][] Absorb(Absorber absorber, double[][] columns, double[] weights)
    {
        if (!absorber.HasEffects)
            return columns;

        double[] norms = Array.ConvertAll(columns, column => WeightedFit.Norm(column, weights));
        absorber.Overwrite(columns);
        for (int c = 0; c < columns.Length; c++)
        {
            if (!Survives(norms[c], columns[c], weights))
                Array.Clear(columns[c]);
        }

        return columns;
    }

    private static bool Survives(double normOfColumn, double[] rest, double[] weights) =>
        WeightedFit.Norm(rest, weights) > LeastShare * normOfColumn;
}
