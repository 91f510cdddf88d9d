using GpuEstim.Estimators.Methods.Sls;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim;

/// <summary>Computes moments, or their derivatives, for every row at once.</summary>
/// <param name="parameters">θ, in the order in which the model names them.</param>
/// <param name="columns">The model's columns, in the order in which it names them. Do not change them.</param>
/// <param name="result">
/// Arrays to fill: one for each moment, or for derivatives one for each moment of each parameter in turn.
/// </param>
public delegate void MomentFunction(
    ReadOnlySpan<double> parameters,
    IReadOnlyList<double[]> columns,
    IReadOnlyList<double[]> result
);

/// <summary>A statement of what to estimate, apart from any data or method.</summary>
public abstract class Model
{
    private protected Model() { }

    /// <summary>The names that may be columns.</summary>
    internal abstract IEnumerable<string> ColumnNames { get; }

    /// <summary>The effects that the model absorbs.</summary>
    internal virtual Term[] Effects => [];

    /// <summary>A guess at the number of conditioning variables, for work before the data are read.</summary>
    internal virtual int LikelyGiven => 1;

    /// <summary>And at the number of moments.</summary>
    internal virtual int LikelyMoments => 1;

    /// <summary>
    /// A linear model. In <c>y ~ x + w | z + w</c>, the part after | gives the conditioning variables.
    /// <c>y ~ w | firm | x ~ z</c> is a model with controls, which also absorbs an effect for each firm.
    /// </summary>
    /// <exception cref="InputException">The formula has a syntax error.</exception>
    public static Model Formula(string formula) => Formula(formula, controls: null, absorb: null);

    /// <summary>A linear model, which is a model with controls if either controls or effects are given.</summary>
    /// <param name="formula">In any form. Regressors that stand on both sides of a | become controls.</param>
    /// <param name="controls">More controls, such as <c>age + I(age^2)</c>.</param>
    /// <param name="absorb">More effects to absorb: columns, or pairs such as <c>state^year</c>.</param>
    /// <exception cref="InputException">One of them has a syntax error.</exception>
    public static Model Formula(string formula, string? controls, IEnumerable<string>? absorb)
    {
        ArgumentNullException.ThrowIfNull(formula);
        return new FormulaModel(formula, controls, [.. absorb ?? []]);
    }

    /// <summary>E[moments | given] = 0, for expressions in columns and parameters. Derivatives are exact.</summary>
    /// <param name="moments">One expression for each moment.</param>
    /// <param name="given">The conditioning variables: columns, or terms such as log(z).</param>
    /// <param name="start">The parameters, and where the search for each begins.</param>
    public static Model Moments(
        IEnumerable<string> moments,
        IEnumerable<string> given,
        IEnumerable<(string Name, double Value)> start
    ) => new ExpressionModel([.. moments], [.. given], [.. start]);

    /// <summary>E[moments | given] = 0, for moments computed by your own code.</summary>
    /// <param name="moments">Computes the moments.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="columns">The columns that the function reads.</param>
    /// <param name="given">The conditioning variables.</param>
    /// <param name="start">The parameters, and where the search for each begins.</param>
    /// <param name="derivatives">Computes the derivatives. Without it they are taken by differences.</param>
    /// <param name="smooth">False for moments that jump, which only <see cref="Smd"/> takes.</param>
    public static Model FromDelegate(
        MomentFunction moments,
        int count,
        IEnumerable<string> columns,
        IEnumerable<string> given,
        IEnumerable<(string Name, double Value)> start,
        MomentFunction? derivatives = null,
        bool smooth = true
    ) => new DelegateModel(moments, derivatives, count, smooth, [.. columns], [.. given], [.. start]);

    /// <summary>A model for <see cref="Sls"/> whose index is any expression, such as <c>x1 + a*x2^b</c>.</summary>
    /// <param name="outcome">The outcome: a column or an expression.</param>
    /// <param name="index">The index. It must have no free intercept or scale.</param>
    /// <param name="start">The parameters, and where the search for each begins.</param>
    public static Model Index(string outcome, string index, IEnumerable<(string Name, double Value)> start) =>
        new IndexModel(outcome, index, [.. start]);

    /// <summary>Settles what the model's text leaves open until its rows are known, and says how.</summary>
    internal virtual Sample Interpret(Sample sample) => sample;

    /// <summary>Ties the model to complete rows.</summary>
    internal abstract BoundModel Bind(Table table, IReadOnlyList<string> exact);

    /// <summary>Refuses names that are neither columns nor parameters, before any rows are selected.</summary>
    internal virtual void Check(Table table) { }
}
