namespace GpuEstim.Data;

/// <summary>Tells a file's format from its first bytes, never from its name.</summary>
internal static class Signatures
{
    /// <summary>How many of a file's first bytes are looked at.</summary>
    public const int HeadBytes = 4096;

    /// <exception cref="InputException">The format is a known one that cannot be read.</exception>
    public static FileKind Identify(ReadOnlySpan<byte> head)
    {
        if (head is [0x1F, 0x8B, ..])
            return FileKind.Gzip;
        if (Columnar(head) is { } columnar)
            return columnar;
        if (head.StartsWith("PK\u0003\u0004"u8) || head is [0xD0, 0xCF, 0x11, 0xE0, ..])
            return FileKind.Excel;

        // Before Stata 13, a file began with its format, its byte order and a 1.
        if (head.StartsWith("<stata_dta>"u8) || head is [>= 102 and <= 115, <= 2, 1, ..])
            return FileKind.Stata;

        if (OtherCompression(head) is { } compression)
        {
            throw new InputException(
                "unreadable_file",
                $"The file is compressed with {compression}, and only gzip can be read. Unpack it first."
            );
        }

        if (OtherBinaryFormat(head) is { } format)
            throw Unsupported(format);
        return FileKind.Text;
    }

    /// <summary>Parquet, Arrow, or else null.</summary>
    public static FileKind? Columnar(ReadOnlySpan<byte> head)
    {
        // The byte after these letters tells the format from a column whose name begins with them.
        if (head.StartsWith("PAR1"u8) && head is [_, _, _, _, < (byte)' ', ..])
            return FileKind.Parquet;
        if (head.StartsWith("ARROW1\0"u8) || head is [0xFF, 0xFF, 0xFF, 0xFF, ..])
            return FileKind.Arrow;
        return null;
    }

    /// <summary>Refuses text that is not a table of delimited fields.</summary>
    /// <param name="head">Its opening in UTF-8, without a byte-order mark.</param>
    public static void RefuseOtherText(ReadOnlySpan<byte> head)
    {
        head = head.TrimStart(" \t\r\n"u8);
        if (IsJson(head))
            throw Unsupported("JSON");
        if (head.StartsWith("<?xml"u8) || head.StartsWith("<!"u8) || head.StartsWith("<html"u8))
            throw Unsupported("a web page or XML");
        if (head.StartsWith("version https://git-lfs"u8))
        {
            throw new InputException(
                "unreadable_file",
                $"The file is a Git LFS pointer, which stands in for the data. Fetch them with: git lfs pull"
            );
        }
    }

    public static InputException Unsupported(string format) =>
        new(
            "unreadable_file",
            $"The file is {format}, which cannot be read. Export the data as CSV, Parquet or Stata."
        );

    private static bool IsJson(ReadOnlySpan<byte> head)
    {
        if (head is not [(byte)'[' or (byte)'{', ..])
            return false;

        // A column may be named [id] or {x}, but its bracket is not followed by another or by a quote.
        return head[1..].TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[' or (byte)'"', ..];
    }

    private static string? OtherCompression(ReadOnlySpan<byte> head)
    {
        if (head is [0x28, 0xB5, 0x2F, 0xFD, ..])
            return "Zstandard";
        if (head is [0xFD, ..] && head[1..].StartsWith("7zXZ"u8))
            return "xz";
        if (head.StartsWith("7z"u8) && head is [_, _, 0xBC, 0xAF, ..])
            return "7-Zip";
        if (head.StartsWith("BZh"u8) && head.IndexOf("1AY&SY"u8) == 4)
            return "bzip2";
        return null;
    }

    private static string? OtherBinaryFormat(ReadOnlySpan<byte> head)
    {
        if (head.StartsWith("X\n\0\0"u8) || head.StartsWith("RDX2\n"u8) || head.StartsWith("RDX3\n"u8))
            return "in R's own format";
        if (head.StartsWith("$FL2"u8) || head.StartsWith("$FL3"u8))
            return "in SPSS's format";
        if (head.StartsWith("HEADER RECORD*******LIB"u8) || head.IndexOf("SAS FILE"u8) > 0 && head[0] == 0)
            return "in SAS's format";
        if (head.StartsWith("SQLite format 3\0"u8))
            return "an SQLite database";
        if (head.StartsWith("FEA1\0"u8))
            return "in the first version of Feather";
        if (head.StartsWith("PARE"u8) && head.Contains((byte)0))
            return "encrypted Parquet";
        return null;
    }
}
