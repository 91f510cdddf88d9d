using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>An index t(x; θ) on the rows of a table.</summary>
internal abstract class IndexFunction(Table table)
{
    /// <summary>A regressor with fewer distinct values than this counts as discrete.</summary>
    public const int LeastContinuousValues = 10;

    public Table Table => table;

    public abstract string[] Names { get; }

    /// <summary>The columns of the table that it reads.</summary>
    public abstract string[] Variables { get; }

    /// <summary>The numeric regressors, whose tails may be trimmed.</summary>
    public abstract double[][] Regressors { get; }

    public abstract double[] Values(Vector theta);

    /// <summary>∂t/∂θ, one column for each parameter.</summary>
    public abstract double[][] Slopes(Vector theta);

    /// <summary>The same index on other rows.</summary>
    public abstract IndexFunction On(Table other);

    /// <summary>Whether a numeric column enters only through its levels.</summary>
    public virtual bool IsFactor(string variable) => false;

    /// <summary>Whether the index has a derivative in a column, which it has not if the column is compared or rounded.</summary>
    public abstract bool IsSmoothIn(string variable);

    protected bool IsSmoothIn(Expression expression, string variable) =>
        expression switch
        {
            CallExpression { Operation: >= Operation.Sign and < Operation.IfElse } => !expression
                .Names()
                .Any(name => Spelling.Match(name, Table.ColumnNames) == variable),
            CallExpression call => call.Arguments.All(argument => IsSmoothIn(argument, variable)),
            SumExpression sum => sum.Terms.All(term => IsSmoothIn(term, variable)),
            _ => true,
        };
}

/// <summary>x_fixed + Σ θ_k x_k.</summary>
internal sealed class LinearIndex : IndexFunction
{
    private const double SmallShare = 0.25;

    private readonly Design _design;
    private readonly Term[] _terms;
    private readonly int _fixed;
    private readonly double[][] _free;

    private LinearIndex(Table table, Term[] terms, Design design, double[][] regressors, int normalized)
        : base(table)
    {
        (_terms, _design, Regressors, _fixed) = (terms, design, regressors, normalized);
        _free = [.. regressors.Where((_, k) => k != normalized)];
        Names = [.. design.Names.Where((_, k) => k != normalized)];
    }

    public string Normalized => _design.Names[_fixed];

    public override string[] Names { get; }

    public override string[] Variables => [.. Formula.NamesIn(_terms).Select(name => Table[name].Name).Distinct()];

    public override double[][] Regressors { get; }

    /// <param name="run">Hears of the choices made.</param>
    /// <param name="formula">The model.</param>
    /// <param name="mayRenormalize">False where the user's values are stated in the first regressor's units.</param>
    public static LinearIndex Of(Run run, Formula formula, bool mayRenormalize)
    {
        Require.That(
            formula.Given is null,
            "invalid_value",
            $"A single-index model has no instruments. Remove the | and what follows it."
        );
        Design design = new(formula.Regressors, run.Table, intercept: false);
        double[][] regressors = design.Evaluate(run.Table);
        string? constant = design
            .Names.Where((_, k) => regressors[k].DistinctUpTo(2) < 2)
            .Concat(Formula.NamesIn(formula.Regressors).Where(name => run.Table[name].Levels?.Length == 1))
            .FirstOrDefault();
        Require.That(
            constant is null,
            "invalid_value",
            $"The regressor '{constant}' is constant. An index has no intercept, as the link absorbs it, so remove this regressor."
        );
        Require.That(
            regressors.Length >= 2,
            "invalid_value",
            $"An index needs at least two regressors, since one coefficient is fixed at 1. Add a regressor."
        );
        FormulaModel.RequireIndependent(
            [Design.Intercept, .. design.Names],
            [Columns.Constant(run.Rows, 1), .. regressors]
        );

        int continuous = Array.FindIndex(regressors, column =>
            column.DistinctUpTo(LeastContinuousValues) == LeastContinuousValues
        );
        if (continuous < 0)
            run.Warn("No regressor is continuous, so the coefficients may not be identified.");
        else if (continuous > 0 && mayRenormalize)
            run.Note(
                $"'{design.Names[0]}' is discrete, so the coefficient of '{design.Names[continuous]}' is fixed at 1 instead."
            );
        return new(run.Table, formula.Regressors, design, regressors, mayRenormalize ? Math.Max(continuous, 0) : 0);
    }

    public override double[] Values(Vector theta) => Columns.Combine(Regressors[_fixed], _free, theta.AsArray());

    public override double[][] Slopes(Vector theta) => _free;

    public override IndexFunction On(Table other) =>
        new LinearIndex(other, _terms, _design, _design.Evaluate(other), _fixed);

    public override bool IsFactor(string variable) =>
        _terms
            .SelectMany(term => term.Variables)
            .Any(used => used.IsFactor && used.Expression is NameExpression name && Table[name.Name].Name == variable);

    public override bool IsSmoothIn(string variable) =>
        _terms
            .SelectMany(term => term.Variables)
            .All(used =>
                IsSmoothIn(
                    used.IsFactor ? new CallExpression(Operation.Floor, used.Expression) : used.Expression,
                    variable
                )
            );

    /// <summary>The least-squares direction, then directions spread evenly once the regressors are standardised.</summary>
    public IEnumerable<Vector> Directions(double[] outcome, int seed)
    {
        double[][] centred = Array.ConvertAll(Regressors, column => column.Centred());
        Symmetric gram = new(Columns.Cross(centred, centred));
        Matrix root = gram.InverseRoot();
        Random random = new(seed);
        return Enumerable
            .Range(0, Math.Min(10 * centred.Length, 100))
            .Select(_ => root * Vector.Build.Dense(centred.Length, _ => Sampling.Normal(random)))
            .Prepend(gram.Inverse() * Columns.Project(centred, [outcome]))
            .Select(Normalize)
            .Where(theta => double.IsFinite(theta.Sum()));
    }

    /// <summary>The same index with the coefficient fixed on the regressor that carries most of it, if the present one carries little.</summary>
    public LinearIndex? Steadier(Vector theta)
    {
        double[] sizes =
        [
            .. Direction(theta).Select((coefficient, k) => Math.Abs(coefficient) * Regressors[k].StandardDeviation()),
        ];
        return sizes[_fixed] < SmallShare * sizes.Max()
            ? new(Table, _terms, _design, Regressors, Array.IndexOf(sizes, sizes.Max()))
            : null;
    }

    /// <summary>Every regressor's coefficient, the fixed one's included.</summary>
    public Vector Direction(Vector theta) => Vector.Build.Dense([.. theta.Take(_fixed), 1, .. theta.Skip(_fixed)]);

    public Vector Normalize(Vector direction) =>
        Vector.Build.DenseOfEnumerable(direction.Where((_, k) => k != _fixed)) / direction[_fixed];
}

/// <summary>An index written as an expression.</summary>
internal sealed class GeneralIndex : IndexFunction
{
    private readonly Expression _expression;
    private readonly Tape _values,
        _slopes;

    public GeneralIndex(Table table, Expression expression, string[] parameters)
        : base(table)
    {
        (_expression, Names) = (expression, parameters);
        Graph graph = new(table, parameters);
        int index = graph.Bind(expression);
        Require.That(
            !graph.Jumps([index]),
            "invalid_value",
            $"The index jumps as its parameters move, and sls needs derivatives. Write it as a smooth function."
        );
        (_values, _slopes) = (new(graph, [index]), new(graph, graph.Differentiate([index])));
        (Variables, Regressors) = ([.. graph.ColumnsOf([index]).Distinct()], [.. graph.Data]);
    }

    public override string[] Names { get; }

    public override string[] Variables { get; }

    public override double[][] Regressors { get; }

    public override double[] Values(Vector theta) => _values.Run(theta.AsArray())[0];

    public override double[][] Slopes(Vector theta) => _slopes.Run(theta.AsArray());

    public override IndexFunction On(Table other) => new GeneralIndex(other, _expression, Names);

    public override bool IsSmoothIn(string variable) => IsSmoothIn(_expression, variable);
}
