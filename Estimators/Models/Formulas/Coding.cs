using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The dummies of a text column, or of a variable in factor().</summary>
internal sealed class Coding : Expansion
{
    private const int MostListed = 12;

    public Coding(Variable variable, Table table)
        : base(variable)
    {
        Column cells = CellsOf(variable, table);
        Labels = LabelsOf(cells, Grouping.Of([cells.Identifiers()]));
        Require.That(
            Labels.Length <= Limits.FactorLevels,
            "limit_exceeded",
            $"'{variable.Label}' has {Labels.Length:N0} levels, and the limit is {Limits.FactorLevels}. "
                + $"Merge some, or use it with [[Absorb]], [[Cluster]] or [[Exact]] instead."
        );
        if (variable.BaseLevel is { } typed)
            Labels = WithBase(typed, cells);
    }

    /// <summary>The base level comes first.</summary>
    public string[] Labels { get; }

    public override int Count => Labels.Length;

    /// <summary>Numbers that are equal exactly where a variable's values are, and in their order.</summary>
    public static double[] Keys(Variable variable, Table table) => CellsOf(variable, table).Identifiers();

    public override string NameOf(int place) => $"{Variable.Label}[{Labels[place]}]";

    /// <summary>For each row, the place of its level in <see cref="Labels"/>.</summary>
    public override double[] Read(Table table)
    {
        // Levels are matched by name, since another table numbers them otherwise.
        Column cells = CellsOf(Variable, table);
        Grouping levels = Grouping.Of([cells.Identifiers()]);
        int[] places = Array.ConvertAll(LabelsOf(cells, levels), label => Array.IndexOf(Labels, label));
        int unseen = Array.FindIndex(levels.OfRow, level => places[level] < 0);
        if (unseen >= 0)
        {
            throw new InputException(
                "invalid_data",
                $"On {table.Locate(unseen)}, '{Variable.Label}' has a level that the fit never saw. "
                    + $"Use one of: {string.Join(", ", Labels.Take(MostListed))}."
            );
        }

        return Columns.Of(table.RowCount, i => places[levels.OfRow[i]]);
    }

    public override double[] ColumnOf(double[] values, int place) =>
        Columns.Of(values.Length, i => values[i] == place ? 1 : 0);

    private static Column CellsOf(Variable variable, Table table)
    {
        if (variable.Expression is NameExpression name && table[name.Name] is { } column)
        {
            bool isFinite = column.Levels is not null || Columns.FirstNonFinite(column.Values) < 0;
            if (isFinite)
                return column;
        }

        Comparisons.RequireExact(variable.Expression, table);
        return new(variable.Label, Design.Numbers(variable, table));
    }

    // Adding zero merges −0 with +0.
    private static string[] LabelsOf(Column cells, Grouping levels)
    {
        double[] keys = cells.Identifiers();
        return Array.ConvertAll(levels.FirstRows(), row => cells.Label(keys[row] + 0.0));
    }

    private string[] WithBase(string typed, Column cells)
    {
        double? key = cells.FindKey(typed);
        if (key is null || !cells.Identifiers().Contains(key.Value))
        {
            throw new InputException(
                "invalid_value",
                $"{Variable.Label} names a base level that no row in use has. {Spelling.Suggest(typed, Labels)}"
            );
        }

        string baseLevel = cells.Label(key.Value + 0.0);
        return [baseLevel, .. Labels.Where(label => label != baseLevel)];
    }
}
