namespace GpuEstim.Data.Text;

/// <summary>Where a field lies in a buffer, without its quotes.</summary>
internal readonly record struct Field(int Start, int Length, bool IsQuoted = false, bool HasDoubledQuotes = false)
{
    public string Text(ReadOnlySpan<byte> buffer)
    {
        string text = Decoding.Decode(buffer.Slice(Start, Length)).Trim();
        return HasDoubledQuotes ? text.Replace("\"\"", "\"", StringComparison.Ordinal) : text;
    }
}
