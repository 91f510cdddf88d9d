using System.Globalization;

namespace GpuEstim.Data;

/// <summary>A column of numbers, or of texts held as places in <see cref="Levels"/>. NaN is missing.</summary>
internal sealed record Column(string Name, double[] Values)
{
    /// <summary>The distinct texts in ordinal order, or null for numbers.</summary>
    public string[]? Levels { get; init; }

    /// <summary>The levels before rows were selected, which tell a level that was dropped from a typing error.</summary>
    public string[]? SourceLevels { get; init; }

    /// <summary>The number behind each level, for Stata's value labels.</summary>
    public double[]? LevelNumbers { get; init; }

    /// <summary>Why this text column looks like numbers gone wrong. It is an error only if the column is used as it stands.</summary>
    public string? Fault { get; init; }

    /// <summary>Why the numbers cannot be trusted. It is an error to use the column at all.</summary>
    public string? Unreadable { get; init; }

    /// <summary>Some integers had more digits than a double holds, so they cannot tell groups apart.</summary>
    public bool HasRoundedIntegers { get; init; }

    /// <summary>Builds a text column from places in an unsorted list of texts, dropping those that no row has.</summary>
    public static Column OfTexts(
        string name,
        double[] places,
        IReadOnlyList<string> texts,
        IReadOnlyList<double>? numbers = null
    )
    {
        bool[] used = new bool[texts.Count];
        foreach (double place in places)
        {
            if (!double.IsNaN(place))
                used[(int)place] = true;
        }

        int[] order =
        [
            .. Enumerable.Range(0, texts.Count).Where(k => used[k]).OrderBy(k => texts[k], StringComparer.Ordinal),
        ];
        int[] rank = new int[texts.Count];
        for (int k = 0; k < order.Length; k++)
            rank[order[k]] = k;
        return new(name, Array.ConvertAll(places, place => double.IsNaN(place) ? place : rank[(int)place]))
        {
            Levels = Array.ConvertAll(order, k => texts[k]),
            LevelNumbers = numbers is null ? null : Array.ConvertAll(order, k => numbers[k]),
        };
    }

    public static string Format(double value) => value.ToString(CultureInfo.InvariantCulture);

    public double[] Numbers() =>
        Levels is null ? Values
        : LevelNumbers is not null
            ? Array.ConvertAll(Values, place => double.IsNaN(place) ? place : LevelNumbers[(int)place])
        : throw new InputException(
            Fault
                ?? $"Column '{Name}' holds text, such as '{Levels.FirstOrDefault()}', where a number is needed. "
                    + $"To get a 1/0 variable, compare it with a level: ({Name} == \"{Levels.LastOrDefault()}\")."
        );

    /// <summary>Numbers that are equal exactly where the cells are.</summary>
    public double[] Identifiers() =>
        HasRoundedIntegers
            ? throw new InputException(
                $"Column '{Name}' has identifiers of more than 15 digits, which numbers cannot tell apart. Renumber them, or put a letter in front of each."
            )
            : Values;

    public Column Select(int[] rows)
    {
        double[] values = new double[rows.Length];
        for (int k = 0; k < rows.Length; k++)
            values[k] = Values[rows[k]];
        return Levels is null
            ? this with
            {
                Values = values,
            }
            : OfTexts(Name, values, Levels, LevelNumbers) with
            {
                Fault = Fault,
                SourceLevels = SourceLevels ?? Levels,
            };
    }
}
