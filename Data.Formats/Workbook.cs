using System.Globalization;
using System.Text;
using ExcelDataReader;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Formats;

/// <summary>Reads one sheet of an Excel workbook. Cells that hold text are read as a text file's are.</summary>
internal static class Workbook
{
    public static Table Read(Stream stream, ReadOptions options)
    {
        if (options.Separator is not null)
            throw new InputException("--separator does not apply to an Excel workbook. Leave it out.");
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using IExcelDataReader reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true });
        int sheet = ChooseSheet(reader, options.Sheet);

        List<SampleRow> opening =
        [
            .. Rows(reader, sheet)
                .Where(row => row > (options.SkipLines ?? 0))
                .Take(Header.SampleRows)
                .Select(row => new SampleRow(
                    row,
                    [
                        .. Enumerable
                            .Range(0, reader.FieldCount)
                            .Select(field =>
                                Convert.ToString(reader.GetValue(field), CultureInfo.InvariantCulture)!.Trim()
                            ),
                    ]
                )),
        ];
        SampleRow header = Header.Find(opening, options) ?? throw Header.NotFound(opening.Count);
        (int Field, TextColumn Column)[] kept =
        [
            .. header
                .Cells.Index()
                .Where(name => name.Item.Length > 0 && options.Keeps(name.Item))
                .Select(name => (name.Index, new TextColumn(name.Item, options))),
        ];

        List<int> origins = [];
        string lastLabel = "";
        foreach (int row in Rows(reader, sheet).Where(row => row > header.Line))
        {
            origins.Add(row);
            lastLabel = reader.GetValue(0) as string ?? "";
            foreach ((int field, TextColumn column) in kept)
                AddCell(reader, field, column, options);
        }

        Column[] columns =
        [
            .. kept.Select(pair => pair.Column.Build('\0', pointIsUsual: true, row => $"row {origins[row]}")),
        ];
        return new(columns, origins.Count, [.. header.Cells.Where(name => name.Length > 0)], [.. origins])
        {
            Warnings = TotalRow.Warn(lastLabel, columns, $"Row {origins.LastOrDefault()}"),
        };
    }

    private static void AddCell(IExcelDataReader reader, int field, TextColumn column, ReadOptions options)
    {
        object? cell = reader.GetValue(field);
        column.Cells.Spellings.AreCodes = true;
        if (cell is string text)
            column.Add(text.AsSpan().Trim());
        else
            column.Cells.Add(cell is double number && options.Missing.Contains(Column.Format(number)) ? null : cell);
    }

    // Moves the reader through the rows of a sheet that are not blank, giving each one's number.
    private static IEnumerable<int> Rows(IExcelDataReader reader, int sheet)
    {
        reader.Reset();
        for (int k = 0; k < sheet; k++)
            reader.NextResult();
        for (int row = 1; reader.Read(); row++)
        {
            if (Enumerable.Range(0, reader.FieldCount).Any(field => reader.GetValue(field) is not (null or "")))
                yield return row;
        }
    }

    private static int ChooseSheet(IExcelDataReader reader, string? wanted)
    {
        List<string> names = [];
        do names.Add(reader.Name);
        while (reader.NextResult());

        if (wanted is not null)
        {
            return Spelling.Match(wanted, names) is { } name ? names.IndexOf(name)
                : int.TryParse(wanted, CultureInfo.InvariantCulture, out int number)
                && number >= 1
                && number <= names.Count
                    ? number - 1
                : throw new InputException($"The workbook has no sheet '{wanted}'. {Spelling.Suggest(wanted, names)}");
        }

        int[] filled = [.. Enumerable.Range(0, names.Count).Where(sheet => Rows(reader, sheet).Any())];
        return filled.Length <= 1
            ? filled.FirstOrDefault()
            : throw new InputException(
                $"The workbook has {filled.Length} sheets with data: {string.Join(", ", filled.Select(sheet => names[sheet]))}. Choose one with --sheet."
            );
    }
}
