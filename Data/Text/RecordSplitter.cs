using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GpuEstim.Data.Text;

/// <summary>
/// Cuts bytes into records and fields. A quote counts only at the start of a field, so an inch mark inside one
/// cannot swallow the lines after it. The separator ' ' stands for any run of blanks.
/// </summary>
internal sealed class RecordSplitter(byte separator)
{
    private const byte Quote = (byte)'"';
    private const byte Return = (byte)'\r';
    private const byte Feed = (byte)'\n';

    /// <summary>The line on which the next record begins, counted from 1.</summary>
    public int Line { get; set; } = 1;

    /// <summary>Set when the last record had a quote that was never closed, or text after a closing one.</summary>
    public bool BadQuote { get; private set; }

    /// <summary>Appends the fields of the record at <paramref name="position"/>, and moves past it.</summary>
    /// <returns>False, with nothing changed, if the record may go on beyond the buffer.</returns>
    public bool TryRead(ReadOnlySpan<byte> buffer, ref int position, bool isLast, List<Field> fields)
    {
        int fieldsBefore = fields.Count;
        int lines = 1;
        BadQuote = false;
        int end =
            separator == ' '
                ? ReadAligned(buffer, position, fields, ref lines)
                : ReadSeparated(buffer, position, fields, ref lines);

        // A return at the very end may yet be followed by a line feed.
        if (!isLast && end + 1 >= buffer.Length)
        {
            fields.RemoveRange(fieldsBefore, fields.Count - fieldsBefore);
            return false;
        }

        int lineEndBytes = buffer[end..].StartsWith("\r\n"u8) ? 2 : 1;
        position = Math.Min(end + lineEndBytes, buffer.Length);
        Line += lines;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool EndsRecord(ReadOnlySpan<byte> buffer, int at) =>
        at == buffer.Length || buffer[at] is Return or Feed;

    // Each of these gives the position after what it read.
    private int ReadSeparated(ReadOnlySpan<byte> buffer, int at, List<Field> fields, ref int lines)
    {
        while (true)
        {
            at = SkipBlanks(buffer, at);
            if (at < buffer.Length && buffer[at] == Quote)
            {
                at = ReadQuoted(buffer, at, fields, ref lines);
                at = SkipBlanks(buffer, at);
                BadQuote |= !EndsRecord(buffer, at) && buffer[at] != separator;
            }
            else
            {
                int length = FieldLength(buffer[at..]);
                fields.Add(new(at, length));
                at += length;
            }

            if (EndsRecord(buffer, at))
                return at;
            at++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FieldLength(ReadOnlySpan<byte> rest)
    {
        // Most fields end within two vectors, where a call to the general search costs more than the search.
        int searched = 0;
        for (; searched + Vector128<byte>.Count <= rest.Length; searched += Vector128<byte>.Count)
        {
            Vector128<byte> bytes = Vector128.Create(rest[searched..]);
            Vector128<byte> ends =
                Vector128.Equals(bytes, Vector128.Create(separator))
                | Vector128.Equals(bytes, Vector128.Create(Return))
                | Vector128.Equals(bytes, Vector128.Create(Feed));
            uint places = ends.ExtractMostSignificantBits();
            if (places != 0)
                return searched + BitOperations.TrailingZeroCount(places);
        }

        int length = rest[searched..].IndexOfAny(separator, Return, Feed);
        return length < 0 ? rest.Length : searched + length;
    }

    private int ReadAligned(ReadOnlySpan<byte> buffer, int at, List<Field> fields, ref int lines)
    {
        while (true)
        {
            at = SkipBlanks(buffer, at);
            if (EndsRecord(buffer, at))
                return at;
            if (buffer[at] == Quote)
            {
                at = ReadQuoted(buffer, at, fields, ref lines);
                continue;
            }

            int length = buffer[at..].IndexOfAny(" \t\r\n"u8);
            if (length < 0)
                length = buffer.Length - at;
            fields.Add(new(at, length));
            at += length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SkipBlanks(ReadOnlySpan<byte> buffer, int at)
    {
        while (at < buffer.Length && (buffer[at] == ' ' || buffer[at] == '\t' && separator != '\t'))
            at++;
        return at;
    }

    private int ReadQuoted(ReadOnlySpan<byte> buffer, int opening, List<Field> fields, ref int lines)
    {
        bool hasDoubledQuotes = false;
        int at = opening + 1;
        for (; at < buffer.Length; at++)
        {
            byte current = buffer[at];
            if (current > Quote)
                continue;

            byte next = at + 1 < buffer.Length ? buffer[at + 1] : (byte)0;
            if (current == Feed || current == Return && next != Feed)
                lines++;
            if (current != Quote)
                continue;
            if (next != Quote)
                break;
            hasDoubledQuotes = true;
            at++;
        }

        BadQuote |= at >= buffer.Length;
        fields.Add(new(opening + 1, at - opening - 1, IsQuoted: true, hasDoubledQuotes));
        return Math.Min(at + 1, buffer.Length);
    }
}
