using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>An outcome and an index written as an expression.</summary>
internal sealed class IndexModel(string outcome, string index, (string, double)[] start) : ParametricModel(start)
{
    private readonly Expression _index = ExpressionParser.Parse(index, "index");

    public Variable Outcome { get; } = new(outcome.Trim(), ExpressionParser.Parse(outcome, "outcome"), false);

    internal override IEnumerable<string> ColumnNames =>
        _index.Names().Except(Parameters).Concat(Outcome.Expression.Names());

    public override string ToString() => $"{outcome} ~ link({index})";

    /// <summary>Refuses an index with a parameter that only shifts or stretches it, since the link would absorb that.</summary>
    public GeneralIndex IndexOn(Run run)
    {
        GeneralIndex function = new(run.Table, _index, Parameters);
        Vector start = Vector.Build.DenseOfArray(Start);
        if (Columns.FirstNonFinite([function.Values(start), .. function.Slopes(start)]) is >= 0 and int row)
            throw new InputException(
                $"The index or its derivative is not finite on {run.Table.Locate(row)} at the start. Choose other values with --start, or check that row."
            );

        // Tested a little off the start, where a zero coefficient could hide a parameter.
        Vector nearby = start.MapIndexed(
            (k, value) => value + 1e-3 * (1 + Sampling.Uniform(0, 0, k)) * (Math.Abs(value) + 1e-3)
        );
        double[][] columns = [Columns.Constant(run.Rows, 1), function.Values(nearby), .. function.Slopes(nearby)];
        if (Columns.FirstNonFinite(columns) < 0 && new Basis(columns).Dependent is [int dependent, ..])
        {
            throw new InputException(
                dependent == 1
                    ? "The index is constant. Write it in terms of columns that vary."
                    : $"The parameter '{Parameters[dependent - 2]}' only shifts or stretches the index, or repeats the others, so the link absorbs it. Remove any intercept, and fix one coefficient at 1."
            );
        }

        if (
            !function.Regressors.Any(column =>
                column.DistinctUpTo(IndexFunction.LeastContinuousValues) == IndexFunction.LeastContinuousValues
            )
        )
            run.Warn("No regressor is continuous, so the parameters may not be identified.");
        return function;
    }

    internal override void Check(Table table) => CheckNames(table, [_index]);

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact) =>
        throw new InputException("An index model is for sls. Give this method a formula or moments.");
}
