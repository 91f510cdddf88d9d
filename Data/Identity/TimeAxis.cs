namespace GpuEstim.Data.Identity;

/// <summary>The instants behind a column of dates or times.</summary>
internal sealed class TimeAxis
{
    private readonly Column _column;
    private readonly DateOrder _order;

    // The column's distinct identifiers in ascending order, and the instant of each.
    private readonly double[] _keys;
    private readonly Instant[] _instants;

    private TimeAxis(Column column, DateOrder order, double[] keys, Instant[] instants)
    {
        _column = column;
        _order = order;
        _keys = keys;
        _instants = instants;
    }

    public static bool Fits(Column column)
    {
        if (column.Levels is null)
            return column.Clock is not null;
        return column.Levels.Length > 0 && AreTimes(column.SourceLevels ?? column.Levels);
    }

    public static bool AreTimes(IReadOnlyList<string> texts) =>
        AllParse(texts, DateOrder.DayFirst) || AllParse(texts, DateOrder.MonthFirst);

    /// <summary>For a column that <see cref="Fits"/>.</summary>
    public static TimeAxis Of(Column column)
    {
        double[] keys = DistinctKeys(column.Values);
        DateOrder order = column.Levels is null ? DateOrder.Unknown : OrderOf(column);
        Instant[] instants = new Instant[keys.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            string label = column.Label(keys[k]);
            Instant? instant = column.Clock is null ? DateText.Parse(label, order) : column.Clock.Start(keys[k]);
            if (instant is null)
            {
                throw new InputException(
                    "invalid_data",
                    $"Column '{column.Name}' holds '{Spelling.Shorten(label)}', which is not a date. "
                        + $"Correct it, or declare it missing with [[Missing]]."
                );
            }

            instants[k] = instant.Value;
        }

        return new(column, order, keys, instants);
    }

    /// <inheritdoc cref="Column.Times"/>
    public double[] Days()
    {
        int[] byTime = [.. Enumerable.Range(0, _keys.Length)];
        Instant[] sorted = [.. _instants];
        Array.Sort(sorted, byTime);

        double[] days = new double[_keys.Length];
        double day = double.NegativeInfinity;
        for (int k = 0; k < sorted.Length; k++)
        {
            // A double resolves about a third of a microsecond, so closer instants are moved just apart.
            if (k == 0 || sorted[k] != sorted[k - 1])
                day = Math.Max(sorted[k].Days, Math.BitIncrement(day));
            days[byTime[k]] = day;
        }

        return ForEachRow(days);
    }

    /// <inheritdoc cref="Column.CompareWith"/>
    public double[]? CompareWith(string literal)
    {
        if (DateText.Parse(literal, _order) is not { } bound)
            return null;
        return ForEachRow(Array.ConvertAll(_instants, instant => (double)instant.CompareTo(bound)));
    }

    /// <inheritdoc cref="Column.FindKey"/>
    public double? FindKey(string literal)
    {
        if (DateText.Parse(literal, _order) is not { } wanted)
            return null;
        int place = Array.IndexOf(_instants, wanted);

        // Unlike a level's place, a Stata date can be negative.
        double absent = _column.Clock is null ? Column.NoRow : double.NegativeInfinity;
        return place >= 0 ? _keys[place] : absent;
    }

    private static bool AllParse(IReadOnlyList<string> texts, DateOrder order) =>
        texts.All(text => DateText.Parse(text, order) is not null);

    // A day above 12 anywhere in the source settles the order for all of it.
    private static DateOrder OrderOf(Column column)
    {
        string[] texts = column.SourceLevels ?? column.Levels!;
        string? open = Array.Find(texts, text => DateText.Parse(text, DateOrder.Unknown) is null);
        if (open is null)
            return DateOrder.Unknown;

        bool dayFirst = AllParse(texts, DateOrder.DayFirst);
        if (dayFirst && AllParse(texts, DateOrder.MonthFirst))
        {
            throw new InputException(
                "ambiguous_file",
                $"In column '{column.Name}', '{open}' could have the day or the month first, and no other date "
                    + $"settles it. Export the dates in the form 2020-01-31."
            );
        }

        return dayFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
    }

    private static double[] DistinctKeys(double[] values)
    {
        HashSet<double> distinct = [.. values];
        distinct.Remove(double.NaN);
        double[] keys = [.. distinct];
        Array.Sort(keys);
        return keys;
    }

    private double[] ForEachRow(double[] byKey) =>
        Array.ConvertAll(_column.Values, key => double.IsNaN(key) ? key : byKey[Array.BinarySearch(_keys, key)]);
}
