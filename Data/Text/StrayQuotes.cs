namespace GpuEstim.Data.Text;

/// <summary>
/// Spots rows that were swallowed by a quote, such as a ditto mark. By the rules of CSV, two such marks enclose one
/// field of many lines.
/// </summary>
/// <param name="separator">Between fields.</param>
/// <param name="width">The number of fields in a row.</param>
internal sealed class StrayQuotes(byte separator, int width)
{
    private int _firstLine;
    private int _closingLine;
    private int _rowsLost;

    /// <summary>Looks at a record that spans several lines.</summary>
    public void Inspect(ReadOnlySpan<byte> record, int firstLine, int lastLine)
    {
        if (!IsMadeOfRows(record))
            return;
        if (_rowsLost == 0)
        {
            _firstLine = firstLine;
            _closingLine = lastLine;
        }

        _rowsLost += lastLine - firstLine;
    }

    public Message? Warning()
    {
        if (_rowsLost == 0)
            return null;
        return new(
            "stray_quote",
            $"A quote on line {_firstLine} opens a field that runs to line {_closingLine}, though each of those "
                + $"lines looks like a row. In all, such fields hide {Wording.Rows(_rowsLost)}. "
                + $"If the quotes are ditto marks or slips, replace them."
        );
    }

    // Whether each line, quotes aside, has the fields of a row.
    private bool IsMadeOfRows(ReadOnlySpan<byte> record)
    {
        foreach (Range range in record.SplitAny("\r\n"u8))
        {
            ReadOnlySpan<byte> line = record[range];
            if (!line.IsEmpty && FieldCount(line) != width)
                return false;
        }

        return true;
    }

    private int FieldCount(ReadOnlySpan<byte> line)
    {
        if (separator != ' ')
            return line.Count(separator) + 1;

        int count = 0;
        foreach (Range word in line.SplitAny(" \t"u8))
        {
            if (!line[word].IsEmpty)
                count++;
        }

        return count;
    }
}
