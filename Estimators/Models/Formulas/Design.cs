using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The columns that some terms stand for. It keeps the levels of each factor, so it can be applied to new rows.</summary>
internal sealed class Design
{
    private readonly Dictionary<string, Coding?> _codings = [];
    private readonly List<(Variable Variable, int Level)[]> _products = [];

    /// <param name="terms">In the order of their columns.</param>
    /// <param name="table">Gives the levels.</param>
    /// <param name="intercept">Whether the intercept gets a column, if the terms have it. False codes factors as if it were there.</param>
    public Design(IReadOnlyList<Term> terms, Table table, bool intercept = true)
    {
        HashSet<string> spanned = [.. terms.Select(term => term.Key)];
        if (!intercept)
            spanned.Add("");
        foreach (Term term in terms.Where(term => intercept || term.Variables.Length > 0))
        {
            List<(Variable, int)[]> products =
            [
                [],
            ];
            foreach (Variable variable in term.Variables)
            {
                // As in R, a factor drops its base level when the term without it is in the model.
                bool dropsBase = spanned.Contains(new Term([.. term.Variables.Where(other => other != variable)]).Key);
                int[] levels = CodingOf(variable, table) is { } coding
                    ? [.. Enumerable.Range(0, coding.Labels.Length).Skip(dropsBase ? 1 : 0)]
                    : [-1];
                if (levels.Length == 0 && intercept)
                    throw new InputException(
                        $"'{variable.Label}' has only the level '{_codings[variable.Label]!.Labels[0]}' in the rows used. Remove it from the model."
                    );
                if (levels is [>= 0, ..] && term.Variables.Length == 1)
                    spanned.Add("");
                if (_products.Count + (long)products.Count * levels.Length > Limits.ConditioningVariables)
                    throw new InputException(
                        $"With '{variable.Label}' the model has more than {Limits.Parameters} columns, the limit. Merge some levels, or leave out some interactions."
                    );
                products =
                [
                    .. levels.SelectMany(level =>
                        products.Select(product => product.Append((variable, level)).ToArray())
                    ),
                ];
            }

            _products.AddRange(products);
        }

        Names =
        [
            .. _products.Select(product =>
                product.Length == 0
                    ? Intercept
                    : string.Join(
                        ':',
                        product.Select(factor =>
                            factor.Level < 0
                                ? factor.Variable.Label
                                : $"{factor.Variable.Label}[{_codings[factor.Variable.Label]!.Labels[factor.Level]}]"
                        )
                    )
            ),
        ];
    }

    public static string Intercept => "(Intercept)";

    public string[] Names { get; }

    public IEnumerable<Variable> VariablesOf(int column) => _products[column].Select(factor => factor.Variable);

    /// <summary>A variable's numbers, which must all be finite.</summary>
    public static double[] Numbers(Variable variable, Table table)
    {
        double[] values = variable.Expression is NameExpression name
            ? table[name.Name].Numbers()
            : Graph.Evaluate(variable.Expression, table);
        return Columns.FirstNonFinite(values) is >= 0 and int row
            ? throw new InputException(
                $"{variable.Label} is not a finite number on {table.Locate(row)}, where "
                    + $"{string.Join(", ", variable.Expression.Names().Distinct().Select(used => $"{used} = {Column.Format(table[used].Values[row])}").DefaultIfEmpty("it is a constant"))}. "
                    + "Correct the data, or leave such rows out with --where."
            )
            : values;
    }

    public double[][] Evaluate(Table table)
    {
        Dictionary<string, double[]> values = [];
        return
        [
            .. _products.Select(product =>
                product.Length == 0
                    ? Columns.Constant(table.RowCount, 1)
                    : product
                        .Select(factor =>
                        {
                            (Variable variable, int level) = factor;
                            if (!values.TryGetValue(variable.Label, out double[]? column))
                                values[variable.Label] = column =
                                    level < 0 ? Numbers(variable, table) : Places(variable, table);
                            return level < 0 ? column : Array.ConvertAll(column, place => place == level ? 1.0 : 0);
                        })
                        .Aggregate(Columns.Times)
            ),
        ];
    }

    private static Column? TextOf(Variable variable, Table table) =>
        variable.Expression is NameExpression name && table[name.Name] is { Levels: not null } column ? column : null;

    private Coding? CodingOf(Variable variable, Table table)
    {
        if (_codings.TryGetValue(variable.Label, out Coding? coding))
            return coding;
        if (TextOf(variable, table) is { } text)
        {
            coding =
                text.Fault is not null && !variable.IsFactor
                    ? throw new InputException(text.Fault)
                    : new(text.Levels!, null);
        }
        else if (variable.IsFactor)
        {
            double[] numbers = [.. Numbers(variable, table).Distinct().Order()];
            coding = new(Array.ConvertAll(numbers, Column.Format), numbers);
        }

        return coding?.Labels.Length > Limits.FactorLevels
            ? throw new InputException(
                $"'{variable.Label}' has {coding.Labels.Length:N0} levels, and the limit is {Limits.FactorLevels}. Merge some, or use it with --cluster or --exact instead."
            )
            : _codings[variable.Label] = coding;
    }

    private double[] Places(Variable variable, Table table)
    {
        Coding coding = _codings[variable.Label]!;
        Column? text = TextOf(variable, table);
        double[] values = text?.Values ?? Numbers(variable, table);
        int[]? byLevel = text is null
            ? null
            : Array.ConvertAll(text.Levels!, level => Array.IndexOf(coding.Labels, level));
        return Columns.Of(values.Length, i =>
            (byLevel?[(int)values[i]] ?? Array.BinarySearch(coding.Numbers ?? [], values[i])) is >= 0 and int place
                ? place
                : throw new InputException(
                    $"On {table.Locate(i)}, '{variable.Label}' has a level that the fit never saw. Use one of: {string.Join(", ", coding.Labels.Take(12))}."
                )
        );
    }

    private sealed record Coding(string[] Labels, double[]? Numbers);
}
