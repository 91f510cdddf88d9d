using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace GpuEstim.Data.Formats.Excel;

/// <summary>
/// A cell holds a date or a duration as a number, and only its format tells. The reading library takes some formats of
/// plain numbers for those of times, such as [Magenta]0 for minutes.
/// </summary>
internal static partial class NumberFormats
{
    private const string StylesFile = "xl/styles.xml";

    /// <summary>Whether a format shows a date, a time or a duration.</summary>
    public static bool ShowsTime(string format)
    {
        string forPositives = Decoration().Replace(format, "").Split(';')[0];
        bool showsDigits = forPositives.AsSpan().ContainsAny("0#?");
        return !showsDigits && forPositives.Any("ymdhsYMDHS".Contains);
    }

    /// <summary>A copy of an .xlsx file in which no format can mislead the library.</summary>
    /// <returns>Null if the file is of another kind, or needs no change.</returns>
    public static MemoryStream? Simplify(Stream workbook)
    {
        XDocument? styles = ReadStyles(workbook);
        workbook.Position = 0;
        List<XAttribute> misleading = [.. styles?.Descendants().Attributes("formatCode").Where(IsMisleading) ?? []];
        if (styles is null || misleading.Count == 0)
            return null;

        foreach (XAttribute format in misleading)
            format.Value = Plain(format.Value);
        MemoryStream copy = new();
        workbook.CopyTo(copy);
        using (ZipArchive archive = new(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            using Stream entry = archive.GetEntry(StylesFile)!.Open();
            entry.SetLength(0);
            styles.Save(entry);
        }

        copy.Position = 0;
        return copy;
    }

    private static bool IsMisleading(XAttribute format) =>
        format.Value.Any(char.IsLetter) && format.Value != Plain(format.Value);

    private static string Plain(string format) => ShowsTime(format) ? Decoration().Replace(format, "") : "General";

    private static XDocument? ReadStyles(Stream workbook)
    {
        bool isArchive = workbook.ReadByte() == 'P';
        if (!isArchive)
            return null;

        using ZipArchive archive = new(workbook, ZipArchiveMode.Read, leaveOpen: true);
        if (archive.GetEntry("content.xml") is not null)
            throw Signatures.Unsupported("an OpenDocument spreadsheet");
        Require.That(
            archive.GetEntry("[Content_Types].xml") is not null,
            "unreadable_file",
            $"The file is a zip archive, and not an Excel workbook. Unpack it first."
        );
        using Stream? styles = archive.GetEntry(StylesFile)?.Open();
        return styles is null ? null : XDocument.Load(styles);
    }

    // Quoted text, an escaped or padding character, decimals of a second, and any brackets but those of [h] or [mm].
    [GeneratedRegex(
        """  "[^"]*" | [\\_*]. | (?<=s\]?)[.,]0+ | \[(?!(h+|m+|s+)\])[^\]]*\]  """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Decoration();
}
