using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>An outcome and an index written as an expression.</summary>
internal sealed class IndexModel(string outcome, string index, (string, double)[] start) : ParametricModel(start)
{
    private const double Nudge = 1e-3;

    private readonly Expression _index = ExpressionParser.Parse(index, "index", NamesOf(start));

    public Variable Outcome { get; } = new(outcome.Trim(), ExpressionParser.Parse(outcome, "outcome"), false);

    internal override IEnumerable<string> ColumnNames =>
        _index.Names().Except(Parameters).Concat(Outcome.Expression.Names());

    public override string ToString() => $"{outcome} ~ link({index})";

    public GeneralIndex IndexOn(Run run)
    {
        GeneralIndex function = new(run.Table, _index, Parameters);
        Vector start = Vector.Build.DenseOfArray(Start);
        int row = Columns.FirstNonFinite([function.Values(start), .. function.Slopes(start)]);
        if (row >= 0)
        {
            throw new InputException(
                "not_finite",
                $"The index or its derivative is not finite on {run.Table.Locate(row)} at the start. Choose other "
                    + $"values with [[Start]], or check that row."
            );
        }

        // A little off the start, where a zero coefficient could hide a parameter.
        Vector nearby = start.MapIndexed(Nudged);
        RequireIdentified(function, nearby);
        return function;
    }

    internal override void Check(Table table) => CheckNames(table, [_index]);

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact) =>
        throw new InputException(
            "not_applicable",
            $"An index model is for [[Sls]]. Give this method a formula or moments."
        );

    private static string[] NamesOf((string Name, double)[] start) => Array.ConvertAll(start, pair => pair.Name);

    private static double Nudged(int parameter, double value) =>
        value + Nudge * (1 + Sampling.Uniform(0, 0, parameter)) * (Math.Abs(value) + Nudge);

    // The link absorbs a parameter that only shifts or stretches the index.
    private void RequireIdentified(GeneralIndex function, Vector theta)
    {
        double[] ones = Columns.Constant(function.Table.RowCount, 1);
        double[][] absorbed = [ones, function.Values(theta)];
        double[][] columns = [.. absorbed, .. function.Slopes(theta)];
        if (Columns.FirstNonFinite(columns) >= 0)
            return;

        Basis basis = new(columns);
        if (basis.Dependent.Count == 0)
            return;

        int parameter = basis.Dependent[0] - absorbed.Length;
        Require.That(
            parameter >= 0,
            "invalid_model",
            $"The index is constant. Write it in terms of columns that vary."
        );
        throw new InputException(
            "invalid_model",
            $"The parameter '{Parameters[parameter]}' only shifts or stretches the index, or repeats the others, so "
                + $"the link absorbs it. Remove any intercept, and fix one coefficient at 1."
        );
    }
}
