using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>An index t(x; θ) on the rows of a table.</summary>
internal abstract class IndexFunction(Table table)
{
    private const int LeastContinuousValues = 10;

    public Table Table => table;

    public abstract string[] Names { get; }

    /// <summary>The columns of the table that it reads.</summary>
    public abstract string[] Variables { get; }

    /// <summary>The numeric regressors, whose tails may be trimmed.</summary>
    public abstract double[][] Regressors { get; }

    public static bool IsContinuous(double[] regressor) =>
        regressor.DistinctUpTo(LeastContinuousValues) == LeastContinuousValues;

    public abstract double[] Values(Vector theta);

    /// <summary>∂t/∂θ, one column for each parameter.</summary>
    public abstract double[][] Slopes(Vector theta);

    /// <summary>The same index on other rows.</summary>
    public abstract IndexFunction On(Table other);

    /// <summary>Whether a numeric column enters only through its levels.</summary>
    public virtual bool IsFactor(string variable) => false;

    /// <summary>Whether the index has a derivative in a column. It has none if that is compared or rounded.</summary>
    public abstract bool IsSmoothIn(string variable);

    protected bool IsSmoothIn(Expression expression, string variable) =>
        expression switch
        {
            CallExpression { Operation: >= Operation.Sign and < Operation.IfElse } => !Reads(expression, variable),
            CallExpression call => call.Arguments.All(argument => IsSmoothIn(argument, variable)),
            SumExpression sum => sum.Terms.All(term => IsSmoothIn(term, variable)),
            _ => true,
        };

    protected bool Reads(Expression expression, string variable) =>
        expression.Names().Any(name => Spelling.Match(name, Table.ColumnNames) == variable);
}
