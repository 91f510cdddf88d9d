using System.Globalization;
using ExcelDataReader;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Formats.Excel;

/// <summary>One sheet of a workbook. Cells that hold text are read as a text file's quoted fields are.</summary>
/// <param name="reader">The workbook's, which all its sheets share.</param>
/// <param name="place">Among the sheets, from 0.</param>
/// <param name="name">On its tab.</param>
internal sealed class Sheet(IExcelDataReader reader, int place, string name)
{
    // The library rounds a duration to 100 nanoseconds, which is a little over 1e-12 days.
    private const int DecimalsOfADuration = 11;

    private readonly Dictionary<int, string> _misleadingFormats = [];

    public string Name => name;

    public bool HasData => FilledRows().Any();

    public int CountWantedColumns(ReadOptions options) =>
        Header.Find(Opening(options, AnyCellText), options)?.Cells.Count(options.Keeps) ?? 0;

    public Table Read(ReadOptions options)
    {
        List<SampleRow> opening = Opening(options, AnyCellText);
        SampleRow header = Header.Find(opening, options) ?? throw Header.NotFound(opening.Count);
        KeptColumn[] kept = KeptColumn.Among(header.Cells, options);

        // Only the cells that hold text can show which decimal mark such cells use.
        List<SampleRow> texts = Opening(options, cell => cell as string ?? "").FindAll(row => row.Line > header.Line);
        try
        {
            return ReadBelow(header, kept, texts);
        }
        catch (OutOfMemoryException failure)
        {
            throw MemoryShortage.Of(reader.RowCount, kept.Length, failure);
        }
    }

    private static string AnyCellText(object? cell) => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "";

    private List<SampleRow> Opening(ReadOptions options, Func<object?, string> textOf)
    {
        List<SampleRow> opening = [];
        foreach (int row in FilledRows().Where(row => row > (options.SkipLines ?? 0)).Take(Header.SampleRows))
        {
            string[] cells = new string[reader.FieldCount];
            for (int field = 0; field < cells.Length; field++)
                cells[field] = textOf(reader.GetValue(field)).Trim();
            opening.Add(new(row, cells));
        }

        return opening;
    }

    private Table ReadBelow(SampleRow header, KeptColumn[] kept, List<SampleRow> texts)
    {
        List<int> origins = [];
        string lastLabel = "";
        foreach (int row in FilledRows().Where(row => row > header.Line))
        {
            origins.Add(row);
            lastLabel = reader.GetValue(0) as string ?? "";
            foreach (KeptColumn column in kept)
                AddCell(column.Field, column.Column);
        }

        char mark = NumberText.OnlyMark(KeptColumn.Prove('.', kept, texts), KeptColumn.Prove(',', kept, texts));
        Column[] columns = Array.ConvertAll(kept, column => Build(column, mark, origins));
        string[] names = Array.FindAll(header.Cells, cell => cell.Length > 0);
        Message? total = TotalRow.Warning(lastLabel, columns, $"Row {origins.LastOrDefault()}");
        return new(columns, origins.Count, names, origins.ToArray()) { Warnings = total is null ? [] : [total] };
    }

    private Column Build(KeptColumn kept, char sheetMark, List<int> origins)
    {
        Column column = kept.Column.Build(sheetMark, pointIsUsual: true, row => $"row {origins[row]}");
        if (_misleadingFormats.TryGetValue(kept.Field, out string? format))
        {
            Message reason = new(
                "ambiguous_file",
                $"Column '{column.Name}' has the cell format {format}, which could show numbers or dates. "
                    + $"Give it the format General, or save the workbook as .xlsx."
            );
            return column with { Unreadable = reason };
        }

        return column;
    }

    private void AddCell(int field, TextColumn column)
    {
        object? cell = reader.GetValue(field);
        switch (cell)
        {
            case string text:
                column.Cells.Spellings.AreCodes = true;
                column.Add(text.AsSpan().Trim());
                break;

            // In the binary kinds of workbook, a plain number with a misleading format comes this way too.
            case TimeSpan duration when !IsTimeFormat(field):
                column.Cells.AddNumber(Math.Round(duration.TotalDays, DecimalsOfADuration));
                break;
            case DateTime when !IsTimeFormat(field):
                _misleadingFormats[field] = reader.GetNumberFormatString(field);
                column.Cells.AddMissing();
                break;
            default:
                column.Cells.Add(cell);
                break;
        }
    }

    // Excel's built-in formats for East Asian dates have no text.
    private bool IsTimeFormat(int field) =>
        reader.GetNumberFormatString(field) is not { } format || NumberFormats.ShowsTime(format);

    // Moves the reader through the rows that are not blank, giving each one's number.
    private IEnumerable<int> FilledRows()
    {
        reader.Reset();
        for (int k = 0; k < place; k++)
            reader.NextResult();
        for (int row = 1; reader.Read(); row++)
        {
            if (Enumerable.Range(0, reader.FieldCount).Any(field => reader.GetValue(field) is not (null or "")))
                yield return row;
        }
    }
}
