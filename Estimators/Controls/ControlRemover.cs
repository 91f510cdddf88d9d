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
        WeightedFit.Norm(rest, weights) > LeastShare * WeightedFit.Norm(column, weights);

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
    public double[][] Residuals(double[][] columns) => Fit.Regress(_absorber.Within(columns)).Residuals;

    /// <summary>The same with further controls, after the present ones.</summary>
    public ControlRemover With(double[][] more)
    {
        double[][] within = SurvivorsOrZero(more, _absorber.Within(more), Weights);
        return new(_absorber, Weights, Fit.With(within));
    }

    /// <summary>The absorbed effects under other weights.</summary>
    public Absorber AbsorberUnder(double[] weights) => _absorber.Reweighted(weights);
}
