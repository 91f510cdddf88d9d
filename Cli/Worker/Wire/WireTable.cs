using System.Text.Json.Nodes;
using GpuEstim.Data.Cells;
using GpuEstim.Data.Identity;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>The columns that a request carries. A cell means what it would in a Parquet file.</summary>
internal static class WireTable
{
    private const long MicrosecondsPerSecond = 1_000_000;

    public static Table Read(Frame request)
    {
        int rows = request.Header.Count("rows");
        List<Column> columns = [];
        foreach (JsonObject layout in request.Header.Objects("columns"))
        {
            StoredNumbers cells = new(layout.Text("storage"), request.BufferAt(layout.Count("buffer")), rows);
            columns.Add(ColumnOf(layout, cells));
        }

        return new(columns, rows, request.Header.Texts("names"));
    }

    private static Column ColumnOf(JsonObject layout, StoredNumbers cells)
    {
        string name = layout.Text("name");
        return layout.Text("type") switch
        {
            "number" => Numbers(name, cells),
            "text" => Texts(name, cells, layout.Texts("levels")),
            "factor" => Factor(name, cells, layout.Texts("levels")),
            "date" => Dates(name, cells),
            "duration" => Numbers(name, cells).WithNote(CellColumn.NoteOnDays(name)),
            "timestamp" => Timestamps(name, cells, layout),
            string other => throw ProtocolException.BadRequest($"There is no type of column '{other}'."),
        };
    }

    private static Column Numbers(string name, StoredNumbers cells)
    {
        double[] values = cells.AsDoubles();
        if (!HasLongIntegers(values))
            return new(name, values);

        CellColumn column = new(name, new());
        column.Reserve(values.Length);
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                column.AddMissing();
            else if (cells.AreLong)
                column.AddInteger(cells.LongAt(row));
            else
                column.AddNumber(values[row]);
        }

        return column.Build();
    }

    private static bool HasLongIntegers(double[] values)
    {
        foreach (double value in values)
        {
            if (Math.Abs(value) >= ExactNumber.FirstInexactInteger)
                return true;
        }

        return false;
    }

    private static Column Texts(string name, StoredNumbers cells, string[] levels)
    {
        double[] places = Places(name, cells, levels.Length);
        return OfWords(name, places, row => levels[(int)places[row]]);
    }

    private static Column Factor(string name, StoredNumbers cells, string[] levels)
    {
        Require.That(
            new HashSet<string>(levels).Count == levels.Length,
            "invalid_data",
            $"Column '{name}' has two levels that are spelled alike. Merge them, or rename one."
        );
        return Column.OfOrderedTexts(name, Places(name, cells, levels.Length), levels);
    }

    private static double[] Places(string name, StoredNumbers cells, int levels)
    {
        double[] places = cells.AsDoubles();
        for (int row = 0; row < places.Length; row++)
        {
            if (places[row] > levels)
                throw ProtocolException.BadRequest($"Column '{name}' has a code beyond its levels.");
            places[row] = places[row] >= 1 ? places[row] - 1 : double.NaN;
        }

        return places;
    }

    private static Column Dates(string name, StoredNumbers cells)
    {
        double[] days = FiniteTimes(name, cells);
        return OfInstants(name, days, row => new Instant((long)Math.Floor(days[row]) * Instant.SecondsPerDay, 0));
    }

    private static Column Timestamps(string name, StoredNumbers cells, JsonObject layout)
    {
        long perSecond = (long)(layout.OptionalNumber("per_second") ?? 1);
        if (perSecond < 1 || Instant.NanosecondsPerSecond % perSecond != 0)
            throw ProtocolException.BadRequest($"Column '{name}' has a unit that is no whole number of nanoseconds.");

        double[] units = FiniteTimes(name, cells);
        Instant InstantAt(int row)
        {
            if (cells.AreLong)
                return Instant.Of(cells.LongAt(row), perSecond);
            double microseconds = Math.Round(units[row] / perSecond * MicrosecondsPerSecond);
            return Instant.Of((long)microseconds, MicrosecondsPerSecond);
        }

        Column column = OfInstants(name, units, InstantAt);
        return Instant.NoteOnZone(name, layout.OptionalText("zone")) is { } note ? column.WithNote(note) : column;
    }

    private static double[] FiniteTimes(string name, StoredNumbers cells)
    {
        double[] times = cells.AsDoubles();
        Require.That(
            !Array.Exists(times, double.IsInfinity),
            "invalid_data",
            $"Column '{name}' has an infinite date. Make it a missing value, or a real date."
        );
        return times;
    }

    // A panel has few periods, so each is spelled once.
    private static Column OfInstants(string name, double[] numbers, Func<int, Instant> instantAt)
    {
        const int MostRemembered = 1 << 16;
        Dictionary<Instant, string> spellings = [];
        string WordAt(int row)
        {
            Instant instant = instantAt(row);
            if (spellings.TryGetValue(instant, out string? word))
                return word;

            word = instant.ToString();
            if (spellings.Count < MostRemembered)
                spellings[instant] = word;
            return word;
        }

        return OfWords(name, numbers, WordAt);
    }

    // A row is missing where its number is NaN.
    private static Column OfWords(string name, double[] numbers, Func<int, string> wordAt)
    {
        CellColumn column = new(name, new());
        column.Reserve(numbers.Length);
        for (int row = 0; row < numbers.Length; row++)
        {
            if (double.IsNaN(numbers[row]))
                column.AddMissing();
            else
                column.AddText(wordAt(row));
        }

        return column.Build();
    }
}
