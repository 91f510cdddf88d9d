using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The levels of a text column, or of a variable in factor().</summary>
internal sealed class Coding
{
    private const int MostListed = 12;

    private readonly Variable _variable;

    private Coding(Variable variable, string[] labels)
    {
        _variable = variable;
        Labels = labels;
    }

    /// <summary>The base level comes first.</summary>
    public string[] Labels { get; }

    /// <summary>Null for a variable that enters as a number.</summary>
    public static Coding? Of(Variable variable, Table table)
    {
        Column? text = TextOf(variable, table);
        if (text is null && !variable.IsFactor)
            return null;
        if (text?.Fault is not null && !variable.IsFactor)
            text.Numbers();

        string[] labels = LevelsOf(variable, table).Labels;
        Require.That(
            labels.Length <= Limits.FactorLevels,
            "limit_exceeded",
            $"'{variable.Label}' has {labels.Length:N0} levels, and the limit is {Limits.FactorLevels}. "
                + $"Merge some, or use it with [[Absorb]], [[Cluster]] or [[Exact]] instead."
        );
        return new(variable, labels);
    }

    /// <summary>Numbers that are equal exactly where a variable's values are, and in their order.</summary>
    public static double[] Keys(Variable variable, Table table) =>
        variable.Expression is NameExpression name ? table[name.Name].Identifiers() : Design.Numbers(variable, table);

    /// <summary>For each row of a table, which may be another, the place of its level in <see cref="Labels"/>.</summary>
    public double[] Places(Table table)
    {
        Levels levels = LevelsOf(_variable, table);
        int[] places = Array.ConvertAll(levels.Labels, label => Array.IndexOf(Labels, label));
        int unseen = Array.FindIndex(levels.OfRow, level => places[level] < 0);
        if (unseen >= 0)
        {
            throw new InputException(
                "invalid_data",
                $"On {table.Locate(unseen)}, '{_variable.Label}' has a level that the fit never saw. "
                    + $"Use one of: {string.Join(", ", Labels.Take(MostListed))}."
            );
        }

        return Columns.Of(table.RowCount, i => places[levels.OfRow[i]]);
    }

    private static Column? TextOf(Variable variable, Table table)
    {
        Column? column = variable.Expression is NameExpression name ? table[name.Name] : null;
        return column?.Levels is null ? null : column;
    }

    private static Levels LevelsOf(Variable variable, Table table)
    {
        if (TextOf(variable, table) is { } text)
            return new(text.Levels!, Array.ConvertAll(text.Values, place => (int)place));

        double[] numbers = Design.Numbers(variable, table);
        Grouping groups = Grouping.Of([numbers]);
        return new(Array.ConvertAll(groups.FirstRows(), row => Column.Format(numbers[row])), groups.OfRow);
    }

    private sealed record Levels(string[] Labels, int[] OfRow);
}
