using System.Text;
using System.Text.Unicode;
using GpuEstim.Data.Streams;

namespace GpuEstim.Data.Text;

/// <summary>Text arrives as UTF-8, UTF-16 or Windows-1252, often unmarked.</summary>
internal static class Decoding
{
    private const int WindowsLatin = 1252;

    /// <summary>The stream without its byte-order mark, and in UTF-8 if it was in a wider encoding.</summary>
    public static Stream Narrow(PeekedStream stream)
    {
        Encoding? wide = WideEncoding(stream.Head);
        ReadOnlySpan<byte> mark = (wide ?? Encoding.UTF8).Preamble;
        if (stream.Head.StartsWith(mark))
            stream.Skip(mark.Length);
        return wide is null ? stream : Encoding.CreateTranscodingStream(stream, wide, Encoding.UTF8, leaveOpen: true);
    }

    /// <summary>UTF-8 where it is valid, which accented Windows-1252 text almost never is.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);
        return CodePagesEncodingProvider.Instance.GetEncoding(WindowsLatin)!.GetString(bytes);
    }

    /// <summary>Refuses a NUL byte, which marks a damaged file or one that is not text.</summary>
    /// <param name="text">A part of the file.</param>
    /// <param name="firstLine">The line on which that part begins.</param>
    public static void RefuseNul(ReadOnlySpan<byte> text, int firstLine)
    {
        int nul = text.IndexOf((byte)0);
        if (nul < 0)
            return;

        ReadOnlySpan<byte> before = text[..nul];
        int line = firstLine + Math.Max(before.Count((byte)'\n'), before.Count((byte)'\r'));

        // Text has no use for the control characters between NUL and the tab, and binary formats are full of them.
        ReadOnlySpan<byte> opening = text[..Math.Min(text.Length, Signatures.HeadBytes)];
        if (firstLine == 1 && opening.ContainsAnyInRange((byte)1, (byte)('\t' - 1)))
        {
            throw new InputException(
                "unreadable_file",
                $"The file is not text, Stata, Parquet, Arrow or Excel. Export the data as CSV."
            );
        }

        throw new InputException(
            "malformed_file",
            $"Line {line} has a NUL byte, which text never holds. Remove it, or copy or export the file again."
        );
    }

    // Without a mark, the zero halves of the first two letters give UTF-16 away.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}
