namespace GpuEstim.Data.Text;

/// <summary>A row of a file's opening, as text.</summary>
internal sealed record SampleRow(int Line, string[] Cells)
{
    public bool HasBadQuote { get; init; }

    public int Filled => Cells.Count(cell => cell.Length > 0);
}

/// <summary>Finds the row of names below any titles, for text files and sheets alike.</summary>
internal static class Header
{
    /// <summary>How many rows of a file's opening are looked at.</summary>
    public const int SampleRows = 100;

    private const int MostTitleRows = 30;

    /// <summary>The header among rows that are not blank, or null if none could be one.</summary>
    public static SampleRow? Find(List<SampleRow> rows, ReadOptions options)
    {
        if (options.SkipLines is { } skipped)
            return rows.Find(row => row.Line > skipped);

        int width = 0;
        foreach (SampleRow row in rows)
            width = Math.Max(width, row.Filled);
        int firstData = rows.FindIndex(row => IsData(row, width));
        if (firstData < 0)
            firstData = rows.Count;

        return NamingMostColumns(rows, firstData, width, options) ?? FullestAboveData(rows, firstData);
    }

    public static InputException NotFound(int rows)
    {
        if (rows == 0)
            return new("malformed_file", $"The file has no rows. Check that it is the right one.");
        return new(
            "malformed_file",
            $"The file has no header. Add a first line that names the columns, "
                + $"or count the lines above it with [[SkipLines]]."
        );
    }

    // A row that is more than half full, and has a number or a missing code.
    private static bool IsData(SampleRow row, int width) =>
        2 * row.Filled > width && Array.Exists(row.Cells, cell => cell.Length > 0 && IsNumberOrMissing(cell));

    private static bool IsNumberOrMissing(string cell) => NumberText.IsNumber(cell) || NumberText.IsMissing(cell);

    private static SampleRow? NamingMostColumns(List<SampleRow> rows, int firstData, int width, ReadOptions options)
    {
        if (options.Columns is null)
            return null;

        SampleRow? best = null;
        int mostNamed = 0;
        for (int place = 0; place < rows.Count; place++)
        {
            // A title can hold a number too, so a row of words alone may also come later.
            bool isCandidate = place <= firstData || place < MostTitleRows && !IsData(rows[place], width);
            int named = isCandidate ? rows[place].Cells.Count(options.Keeps) : 0;
            if (named > mostNamed)
            {
                best = rows[place];
                mostNamed = named;
            }
        }

        return best;
    }

    private static SampleRow? FullestAboveData(List<SampleRow> rows, int firstData)
    {
        List<SampleRow> above = rows[..firstData];
        if (firstData == rows.Count)
            return above.MaxBy(row => row.Filled);

        // Of equally full rows the last is taken. It may lack one name, that of a column of row numbers.
        above.Reverse();
        SampleRow? fullest = above.MaxBy(row => row.Filled);
        SampleRow data = rows[firstData];
        if (fullest is not null && fullest.Filled >= data.Filled - 1)
            return fullest;

        // Some of the names may be numbers, such as years.
        bool hasWord = Array.Exists(data.Cells, cell => cell.Length > 0 && !NumberText.IsNumber(cell));
        return hasWord ? data : null;
    }
}
