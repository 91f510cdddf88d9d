using System.Runtime.CompilerServices;

namespace GpuEstim.Data.Text;

/// <summary>Where a field lies in a buffer, without its quotes.</summary>
internal readonly record struct Field(int Start, int Length, bool IsQuoted, bool HasDoubledQuotes)
{
    public string Text(ReadOnlySpan<byte> buffer)
    {
        string text = Decoding.Decode(buffer.Slice(Start, Length)).Trim();
        return HasDoubledQuotes ? text.Replace("\"\"", "\"", StringComparison.Ordinal) : text;
    }
}

/// <summary>
/// Cuts bytes into records and fields. A quote counts only at the start of a field, so an inch mark inside one
/// cannot swallow the lines after it. The separator ' ' stands for any run of blanks.
/// </summary>
internal sealed class RecordSplitter(byte separator)
{
    private const byte Quote = (byte)'"',
        Return = (byte)'\r',
        Feed = (byte)'\n';

    /// <summary>The line on which the next record begins, counted from 1.</summary>
    public int Line { get; private set; } = 1;

    /// <summary>Set when the last record had a quote that was never closed, or text after a closing one.</summary>
    public bool BadQuote { get; private set; }

    /// <summary>Appends the fields of the record at <paramref name="position"/> and moves past it. False if the record may go on beyond the buffer.</summary>
    public bool TryRead(ReadOnlySpan<byte> buffer, ref int position, bool isLast, List<Field> fields)
    {
        int at = position,
            count = fields.Count,
            lines = 1;
        bool aligned = separator == ' ';
        BadQuote = false;
        while (true)
        {
            at = SkipBlanks(buffer, at);
            if (at < buffer.Length && buffer[at] == Quote)
            {
                at = SkipBlanks(buffer, ReadQuoted(buffer, at, fields, ref lines));
                BadQuote |=
                    !aligned && at < buffer.Length && buffer[at] != separator && buffer[at] is not (Return or Feed);
            }
            else if (!aligned || at < buffer.Length && buffer[at] is not (Return or Feed))
            {
                int length = aligned
                    ? buffer[at..].IndexOfAny(" \t\r\n"u8)
                    : buffer[at..].IndexOfAny(separator, Return, Feed);
                length = length < 0 ? buffer.Length - at : length;
                fields.Add(new(at, length, false, false));
                at += length;
            }

            if (at == buffer.Length || buffer[at] is Return or Feed)
                break;
            at += aligned ? 0 : 1;
        }

        if (!isLast && at + 1 >= buffer.Length)
        {
            fields.RemoveRange(count, fields.Count - count);
            return false;
        }

        position = Math.Min(at + (buffer[at..].StartsWith("\r\n"u8) ? 2 : 1), buffer.Length);
        Line += lines;
        return true;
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
        bool doubled = false;
        int at = opening + 1;
        for (; at < buffer.Length; at++)
        {
            if (buffer[at] == Quote && (at + 1 == buffer.Length || buffer[at + 1] != Quote))
                break;
            doubled |= buffer[at] == Quote;
            lines += buffer[at] == Feed ? 1 : 0;
            at += buffer[at] == Quote ? 1 : 0;
        }

        BadQuote |= at >= buffer.Length;
        fields.Add(new(opening + 1, at - opening - 1, true, doubled));
        return Math.Min(at + 1, buffer.Length);
    }
}
