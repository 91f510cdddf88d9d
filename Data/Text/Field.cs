namespace GpuEstim.Data.Text;

/// <summary>Where a field lies in a buffer, without its quotes.</summary>
internal readonly record struct Field(int Start, int Length, bool IsQuoted = false, bool HasDoubledQuotes = false)
{
    /// <summary>How many fields there are, less the empty ones at the end.</summary>
    public static int FilledAmong(ReadOnlySpan<Field> fields)
    {
        int filled = fields.Length;
        while (filled > 0 && fields[filled - 1].Length == 0)
            filled--;
        return filled;
    }

    public string Text(ReadOnlySpan<byte> buffer)
    {
        string text = Decoding.Decode(buffer.Slice(Start, Length)).Trim();
        return HasDoubledQuotes ? text.Replace("\"\"", "\"", StringComparison.Ordinal) : text;
    }
}
