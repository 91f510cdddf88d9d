using System.Globalization;

namespace GpuEstim.Data.Identity;

/// <summary>Sets what a user typed in a condition against the cells of a column.</summary>
internal static class Literals
{
    /// <inheritdoc cref="Column.FindKey"/>
    public static double? FindKey(Column column, string literal)
    {
        if (column.Levels is not null)
            return FindLevel(column, column.Levels, literal);
        if (column.Keys is not null)
            return FindExactKey(column.Name, column.Keys, literal);

        if (ExactNumber.Normalize(literal) is { } number)
            return Nearest(number);
        return column.Clock is null ? null : TimeAxis.Of(column).FindKey(literal);
    }

    /// <inheritdoc cref="Column.CompareWith"/>
    public static double[]? Compare(Column column, string literal)
    {
        if (ExactNumber.Normalize(literal) is not { } number)
            return column.HoldsTimes ? TimeAxis.Of(column).CompareWith(literal) : null;

        if (column.Keys is { } keys)
        {
            double[] signs = new double[keys.Labels.Length];
            for (int key = 0; key < signs.Length; key++)
                signs[key] = keys.Compare(key, number);
            return Column.LookUp(keys.Codes, signs);
        }

        if (column.Levels is not null && column.LevelNumbers is null)
            return null;
        double bound = Nearest(number);
        return Array.ConvertAll(column.Numbers(), value => Sign(value, bound));
    }

    private static double? FindLevel(Column column, string[] levels, string literal)
    {
        int place = Array.IndexOf(levels, literal);
        if (place >= 0)
            return place;
        if (column.SourceLevels is not null && Array.IndexOf(column.SourceLevels, literal) >= 0)
            return Column.NoRow;

        if (column.LevelNumbers is not null && ExactNumber.Normalize(literal) is { } number)
        {
            place = Array.IndexOf(column.LevelNumbers, Nearest(number));
            return place >= 0 ? place : Column.NoRow;
        }

        return column.HoldsTimes ? TimeAxis.Of(column).FindKey(literal) : null;
    }

    private static double? FindExactKey(string name, ExactKeys keys, string literal)
    {
        int place = Array.IndexOf(keys.Labels, literal);
        if (place >= 0)
            return place;
        if (ExactNumber.Normalize(literal) is not { } number)
            return null;

        string[] equal = [.. keys.Labels.Where((_, key) => keys.Compare(key, number) == 0)];
        if (equal.Length > 1)
        {
            throw new InputException(
                "invalid_value",
                $"In column '{name}', {literal} could mean any of {Wording.Quoted(equal)}. Write it as the file does."
            );
        }

        return equal.Length == 0 ? Column.NoRow : Array.IndexOf(keys.Labels, equal[0]);
    }

    private static double Nearest(string number) => double.Parse(number, CultureInfo.InvariantCulture);

    private static double Sign(double value, double bound) => double.IsNaN(value) ? value : value.CompareTo(bound);
}
