using System.Globalization;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace GpuEstim.Data.Formats.Excel;

/// <summary>Opens an Excel workbook and chooses the sheet to read.</summary>
internal static class Workbook
{
    public static Table Read(Stream stream, ReadOptions options)
    {
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using MemoryStream? simplified = NumberFormats.Simplify(stream);
            ExcelReaderConfiguration settings = new() { LeaveOpen = true };
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(simplified ?? stream, settings);
            return ChooseSheet(reader, options).Read(options);
        }
        catch (InvalidPasswordException failure)
        {
            throw new InputException("unreadable_file", $"The workbook has a password. Save it without one.", failure);
        }
        catch (Exception failure) when (LibraryFailure.IsUnexplained(failure))
        {
            throw LibraryFailure.Explain(failure, "The file", "an Excel workbook or a zip archive");
        }
    }

    private static Sheet ChooseSheet(IExcelDataReader reader, ReadOptions options)
    {
        List<Sheet> sheets = [new(reader, 0, reader.Name)];
        while (reader.NextResult())
            sheets.Add(new(reader, sheets.Count, reader.Name));
        if (options.Sheet is not null)
            return Find(sheets, options.Sheet);

        List<Sheet> filled = sheets.FindAll(sheet => sheet.HasData);
        if (filled.Count > 1 && options.Columns is not null)
            filled = NamingMostColumns(filled, options);
        Require.That(
            filled.Count <= 1,
            "ambiguous_file",
            $"The workbook has {filled.Count} sheets with data: "
                + $"{string.Join(", ", filled.Select(sheet => sheet.Name))}. Choose one with [[Sheet]]."
        );
        return filled.Count == 1 ? filled[0] : sheets[0];
    }

    // A sheet of remarks beside the data leaves no doubt, since it lacks the columns in use.
    private static List<Sheet> NamingMostColumns(List<Sheet> sheets, ReadOptions options)
    {
        List<int> counts = sheets.ConvertAll(sheet => sheet.CountWantedColumns(options));
        int most = counts.Max();
        return [.. sheets.Where((_, place) => counts[place] == most)];
    }

    private static Sheet Find(List<Sheet> sheets, string wanted)
    {
        List<string> names = sheets.ConvertAll(sheet => sheet.Name);
        if (Spelling.Match(wanted, names) is { } name)
            return sheets[names.IndexOf(name)];
        if (int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= sheets.Count)
            return sheets[number - 1];
        throw new InputException(
            "invalid_value",
            $"The workbook has no sheet '{wanted}'. {Spelling.Suggest(wanted, names)}"
        );
    }
}
