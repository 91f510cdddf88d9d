using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>
/// Which rows may be correlated. Robust, clustered and time-series variances differ only in how they sum the
/// products of the rows' scores, so each is written once, for every method.
/// </summary>
/// <param name="Observations">n, with frequencies counted.</param>
internal abstract record Dependence(int Observations)
{
    /// <summary>K, where the small-sample factor and Student's t apply: in a model with controls.</summary>
    public int? Parameters { get; private init; }

    /// <summary>The number of clusters or periods, or null if the rows are independent.</summary>
    public virtual int? Units => null;

    /// <summary>The ways in which rows belong together: none, the cluster columns, or the periods.</summary>
    public virtual IReadOnlyList<Grouping> Groupings => [];

    /// <summary>Whether each row lies in one block, and blocks are independent. Bootstraps need that.</summary>
    public virtual bool HasIndependentBlocks => true;

    /// <summary>Those of Student's t, or null where the normal distribution is used.</summary>
    public int? DegreesOfFreedom
    {
        get
        {
            if (Parameters is not { } parameters)
                return null;
            return Units is { } units ? units - 1 : Observations - parameters;
        }
    }

    /// <summary>What multiplies the sum of products, as in fixest.</summary>
    public double Factor
    {
        get
        {
            if (Units is not { } units)
                return (double)Observations / (Observations - (Parameters ?? 0));

            double forUnits = units / (units - 1.0);
            double forParameters = (Observations - 1.0) / (Observations - (Parameters ?? 1));
            return forUnits * forParameters;
        }
    }

    /// <summary>The same dependence, for a model that estimates K parameters in all.</summary>
    public Dependence Counting(int parameters) => this with { Parameters = parameters };

    /// <summary>Σ s_i s_j' over the pairs of rows that may be correlated, with no factor.</summary>
    /// <param name="scores">One column for each entry of s.</param>
    public Matrix SumOfProducts(double[][] scores) => SumOfProducts(new RowScores(scores));

    /// <summary>The same, for columns that need not have been formed.</summary>
    public abstract Matrix SumOfProducts(RowScores scores);

    /// <summary>The variance of the totals of some columns, such as the rows' influences on an estimate.</summary>
    /// <param name="influence">One column for each total.</param>
    /// <param name="warnings">Is told if the variance had to be repaired.</param>
    public Matrix Variance(double[][] influence, IWarnings? warnings = null) =>
        Variance(new RowScores(influence), warnings);

    /// <summary>The same, for columns that need not have been formed.</summary>
    public virtual Matrix Variance(RowScores influence, IWarnings? warnings = null) =>
        SumOfProducts(influence) * Factor;

    /// <summary>Whether every level of an effect lies within one cluster. Such an effect does not count in K.</summary>
    public virtual bool Nests(Grouping effect) => false;

    /// <summary>Adds to a result what it tells of the dependence.</summary>
    public virtual FitResult Describe(FitResult result) => result with { DegreesOfFreedom = DegreesOfFreedom };
}
