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
    public static SampleRow? Find(IReadOnlyList<SampleRow> rows, ReadOptions options)
    {
        if (options.SkipLines is { } skipped)
            return rows.FirstOrDefault(row => row.Line > skipped);

        // A header names the columns in use; failing that, it is the fullest row of words above the numbers.
        int Named(SampleRow row) => options.Columns is null ? 0 : row.Cells.Count(options.Keeps);
        int width = rows.Count == 0 ? 0 : rows.Max(row => row.Filled);
        bool IsData(SampleRow row) =>
            2 * row.Filled > width
            && row.Cells.Any(cell => NumberText.IsNumber(cell) || cell.Length > 0 && NumberText.IsMissing(cell));
        SampleRow[] above = [.. rows.TakeWhile(row => !IsData(row))];

        // A title can hold a number too, so a row of words alone may also come later.
        if (
            rows.Where((row, place) => place <= above.Length || place < MostTitleRows && !IsData(row)).MaxBy(Named)
                is { } naming
            && Named(naming) > 0
        )
            return naming;
        return above.Length == rows.Count ? above.MaxBy(row => row.Filled)
            : above.Length > 0 && above.Max(row => row.Filled) >= rows[above.Length].Filled - 1
                ? above.Reverse().MaxBy(row => row.Filled)
            : rows.Skip(above.Length)
                .Take(1)
                .FirstOrDefault(row => row.Cells.Any(cell => cell.Length > 0 && !NumberText.IsNumber(cell)));
    }

    public static InputException NotFound(int rows) =>
        new(
            rows == 0
                ? "The file has no rows. Check that it is the right one."
                : "The file has no header. Add a first line that names the columns, or count the lines above it with --skip."
        );
}
