using System.Text;
using System.Text.Unicode;

namespace GpuEstim.Data.Text;

/// <summary>Text arrives as UTF-8, UTF-16 or Windows-1252, often unmarked.</summary>
internal static class Decoding
{
    /// <summary>The stream without its byte-order mark, and in UTF-8 if it was in a wider encoding.</summary>
    public static Stream Narrow(PeekedStream stream)
    {
        ReadOnlySpan<byte> head = stream.Head;
        (Encoding? wide, int mark) = head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        if (wide is null && head.Contains((byte)0))
            throw new InputException("The file is not text, Stata, Parquet or Excel. Export the data as CSV.");
        stream.Skip(mark);
        return wide is null ? stream : Encoding.CreateTranscodingStream(stream, wide, Encoding.UTF8, leaveOpen: true);
    }

    /// <summary>UTF-8 where it is valid, which accented Windows-1252 text almost never is.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);
}
