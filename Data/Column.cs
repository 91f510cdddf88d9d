using System.Globalization;
using GpuEstim.Data.Identity;

namespace GpuEstim.Data;

/// <summary>A column of numbers, or of texts held as places in <see cref="Levels"/>. NaN is missing.</summary>
/// <remarks>
/// <para>
/// <see cref="Values"/> is for arithmetic. Whatever names a group goes by keys, which are never rounded:
/// <see cref="Identifiers"/> gives each row's key, <see cref="Label"/> its name, and <see cref="FindKey"/> the key
/// that a typed literal means. Identifiers hold within one column of one table; labels hold across tables.
/// </para>
/// <para>
/// Dates and times are texts, or Stata's numbers. <see cref="HoldsTimes"/> tells, <see cref="Times"/> puts them on an
/// axis, and <see cref="CompareWith"/> sets them against a typed date.
/// </para>
/// </remarks>
internal sealed record Column(string Name, double[] Values)
{
    /// <summary>An identifier that no row has.</summary>
    public const double NoRow = -1;

    /// <summary>The distinct texts, in ordinal order unless the source gave one; null for numbers.</summary>
    public string[]? Levels { get; init; }

    /// <summary>The source gave the order of <see cref="Levels"/>, as a factor of R does.</summary>
    public bool HasOwnOrder { get; private init; }

    /// <summary>The levels before rows were selected, which tell a dropped level from a typing error.</summary>
    public string[]? SourceLevels { get; init; }

    /// <summary>The number behind each level, for Stata's value labels.</summary>
    public double[]? LevelNumbers { get; init; }

    /// <summary>The exact cells of a numeric column, where <see cref="Values"/> would merge or misname them.</summary>
    public ExactKeys? Keys { get; init; }

    /// <summary>What the numbers count, if a Stata file shows them as dates or times.</summary>
    public StataClock? Clock { get; init; }

    /// <summary>Why this text looks like numbers gone wrong. It is an error to use the column as it stands.</summary>
    public Message? Fault { get; init; }

    /// <summary>Why the numbers cannot be trusted. It is an error to use the column at all.</summary>
    public Message? Unreadable { get; init; }

    /// <summary>The guesses made in reading this column, for any result that uses it.</summary>
    public IReadOnlyList<Phrase> Notes { get; init; } = [];

    /// <summary>The source itself rounded some long integers, so they cannot tell groups apart.</summary>
    public bool HasRoundedIntegers { get; init; }

    /// <summary>Whether every cell is a date or a time. Each call looks through the levels.</summary>
    public bool HoldsTimes => TimeAxis.Fits(this);

    /// <summary>A text column from places in an unsorted list of texts, without those that no row has.</summary>
    public static Column OfTexts(
        string name,
        double[] places,
        IReadOnlyList<string> texts,
        IReadOnlyList<double>? numbers = null
    )
    {
        int[] order = UsedPlaces(places, texts.Count);
        string[] levels = Array.ConvertAll(order, place => texts[place]);
        Array.Sort(levels, order, StringComparer.Ordinal);
        return WithLevels(name, places, texts, order) with
        {
            LevelNumbers = numbers is null ? null : Array.ConvertAll(order, place => numbers[place]),
        };
    }

    /// <summary>A text column whose levels keep the order of the list, without those that no row has.</summary>
    public static Column OfOrderedTexts(string name, double[] places, IReadOnlyList<string> texts) =>
        WithLevels(name, places, texts, UsedPlaces(places, texts.Count)) with
        {
            HasOwnOrder = true,
        };

    public static string Format(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The entry of a table at each place. A missing place stays missing.</summary>
    public static double[] LookUp(double[] places, double[] table)
    {
        double[] entries = new double[places.Length];
        for (int row = 0; row < places.Length; row++)
            entries[row] = double.IsNaN(places[row]) ? places[row] : table[(int)places[row]];
        return entries;
    }

    public double[] Numbers()
    {
        if (Levels is null)
            return Values;
        if (LevelNumbers is not null)
            return LookUp(Values, LevelNumbers);
        if (Fault is not null)
            throw new InputException(Fault);
        throw new InputException(
            "invalid_data",
            $"Column '{Name}' holds text, such as '{Levels.FirstOrDefault()}', where a number is needed. "
                + $"To get a 1/0 variable, compare it with a level: ({Name} == \"{Levels.LastOrDefault()}\")."
        );
    }

    /// <summary>
    /// Each row's key: numbers that are equal exactly where the cells are, and ordered as the cells are. They are
    /// <see cref="Values"/> itself unless the column has <see cref="Keys"/>. They need not be consecutive.
    /// </summary>
    public double[] Identifiers()
    {
        if (HasRoundedIntegers)
        {
            throw new InputException(
                "invalid_data",
                $"Column '{Name}' has identifiers of more than 15 digits, which were rounded before they were "
                    + $"saved, so some may have merged. Export them again as text or as whole numbers."
            );
        }

        return Keys?.Codes ?? Values;
    }

    /// <summary>The cell behind one of <see cref="Identifiers"/>, as a factor's level is named.</summary>
    public string Label(double identifier)
    {
        string[]? labels = Levels ?? Keys?.Labels;
        return labels is null ? Format(identifier) : labels[(int)identifier];
    }

    /// <summary>The identifier that a literal names, for == and %in%.</summary>
    /// <param name="literal">A number, a text or a date as it was typed, without its quotes.</param>
    /// <returns>
    /// Null if it is no level of a text column, or no number for a numeric one: a typing error. Otherwise a number to
    /// compare with <see cref="Identifiers"/>, which may match no row.
    /// </returns>
    public double? FindKey(string literal) => Literals.FindKey(this, literal);

    /// <summary>For each row -1, 0 or 1 as its cell is below, at or above a literal, with nothing rounded.</summary>
    /// <param name="literal">A date if the column <see cref="HoldsTimes"/>, or a number, without its quotes.</param>
    /// <returns>NaN where a cell is missing. Null if the literal is not of the column's kind.</returns>
    /// <exception cref="InputException">The column's dates could have the day or the month first.</exception>
    public double[]? CompareWith(string literal) => Literals.Compare(this, literal);

    /// <summary>
    /// For a column that <see cref="HoldsTimes"/>, each row's days since 1970-01-01. Different instants get different
    /// numbers, however close they are. A month or a quarter stands at its first day.
    /// </summary>
    /// <exception cref="InputException">The dates could have the day or the month first.</exception>
    public double[] Times() => TimeAxis.Of(this).Days();

    /// <summary>The column with one key in every row. Replacing the values alone would leave the old keys.</summary>
    public Column FilledWith(double identifier)
    {
        double[] identifiers = new double[Values.Length];
        Array.Fill(identifiers, identifier);
        if (Keys is null)
            return this with { Values = identifiers };
        return this with { Values = LookUp(identifiers, Keys.Numbers), Keys = Keys with { Codes = identifiers } };
    }

    public Column WithNote(Phrase note) => this with { Notes = [.. Notes, note] };

    public Column Select(int[] rows)
    {
        double[] values = Take(Values, rows);
        if (Keys is not null)
            return this with { Values = values, Keys = Keys with { Codes = Take(Keys.Codes, rows) } };
        if (Levels is null)
            return this with { Values = values };

        Column texts = HasOwnOrder ? OfOrderedTexts(Name, values, Levels) : OfTexts(Name, values, Levels, LevelNumbers);
        return texts with { Fault = Fault, Notes = Notes, SourceLevels = SourceLevels ?? Levels };
    }

    private static double[] Take(double[] values, int[] rows)
    {
        double[] taken = GC.AllocateUninitializedArray<double>(rows.Length);
        for (int k = 0; k < rows.Length; k++)
            taken[k] = values[rows[k]];
        return taken;
    }

    // The order lists the places of the texts that become levels.
    private static Column WithLevels(string name, double[] places, IReadOnlyList<string> texts, int[] order)
    {
        double[] rankOfPlace = new double[texts.Count];
        for (int rank = 0; rank < order.Length; rank++)
            rankOfPlace[order[rank]] = rank;
        return new(name, LookUp(places, rankOfPlace)) { Levels = Array.ConvertAll(order, place => texts[place]) };
    }

    private static int[] UsedPlaces(double[] places, int count)
    {
        bool[] isUsed = new bool[count];
        foreach (double place in places)
        {
            if (!double.IsNaN(place))
                isUsed[(int)place] = true;
        }

        List<int> used = [];
        for (int place = 0; place < count; place++)
        {
            if (isUsed[place])
                used.Add(place);
        }

        return used.ToArray();
    }
}
