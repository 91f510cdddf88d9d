namespace GpuEstim.Data.Text;

/// <summary>What the opening of a text file shows of its layout.</summary>
/// <param name="Separator">Between fields.</param>
/// <param name="HeaderLine">The line of names.</param>
/// <param name="Names">One for each field of a data row.</param>
/// <param name="DecimalMarks">Those that the sampled numbers prove.</param>
internal sealed record Dialect(byte Separator, int HeaderLine, string[] Names, char[] DecimalMarks)
{
    public static Dialect Detect(PeekedStream text, ReadOptions options)
    {
        if (
            options.Separator > 127
            || options.Separator is '"' or '\r' or '\n'
            || options.DecimalMark is not (null or '.' or ',')
        )
            throw new InputException(
                "The separator must be a plain character such as ',' or ';', and the decimal mark '.' or ','."
            );
        (Dialect? best, double bestScore, int seen) = (null, -1, 0);

        // Decimal commas can pass for separators, so on a tie the rarer separators win.
        foreach (char separator in options.Separator is { } given ? [given] : "\t;|, ".ToCharArray())
        {
            if (separator != ',' && options.Separator is null && !text.Head.Contains((byte)separator))
                continue;
            List<SampleRow> rows = Sample(text, (byte)separator, options.SkipLines ?? 0);
            seen = Math.Max(seen, rows.Count);
            if (Header.Find(rows, options) is not { } header)
                continue;

            // R writes no name above its row names.
            SampleRow[] data = [.. rows.Where(row => row.Line > header.Line)];
            bool rowNames =
                data.Length > 0
                && data.All(row => row.Cells.Length == header.Cells.Length + 1 && row.Cells[^1].Length > 0)
                && header.Cells.Length > 1
                && data.DistinctBy(row => row.Cells[0]).Count() == data.Length;
            string[] names = rowNames ? ["", .. header.Cells] : header.Cells;
            double score =
                (
                    names.Length > 1
                        ? 0.5 + (data.Count(row => row.Cells.Length == names.Length) + 1.0) / (data.Length + 1)
                        : 0
                ) + (options.Columns is not null && names.Any(options.Keeps) && !header.HasBadQuote ? 2 : 0);
            if (score > bestScore)
                (best, bestScore) = (new((byte)separator, header.Line, names, ProvenMarks(data)), score);
        }

        if (seen == 0 && !text.IsWhole)
            throw DelimitedReader.LineTooLong(1);
        return best is null ? throw Header.NotFound(seen)
            : best.Names.Length > Limits.Columns
                ? throw new InputException(
                    $"The file has {best.Names.Length:N0} columns, and the limit is {Limits.Columns:N0}. Export only those that you need."
                )
            : best;
    }

    /// <summary>Those of the two decimal marks that pass a test.</summary>
    public static char[] Marks(Predicate<char> isProven) => Array.FindAll(['.', ','], isProven);

    private static char[] ProvenMarks(SampleRow[] data) =>
        Marks(mark => data.Any(row => row.Cells.Any(cell => NumberText.Evidence(cell) == mark)));

    private static List<SampleRow> Sample(PeekedStream text, byte separator, int skippedLines)
    {
        const int MostBytes = 1 << 20;
        RecordSplitter splitter = new(separator);
        List<SampleRow> rows = [];
        List<Field> fields = [];
        for (
            int position = 0;
            position < text.Head.Length && rows.Count < Header.SampleRows && (position < MostBytes || rows.Count < 2);
            fields.Clear()
        )
        {
            int line = splitter.Line;
            if (!splitter.TryRead(text.Head, ref position, text.IsWhole, fields))
                break;
            SampleRow row = new(line, new string[Math.Min(fields.Count, Limits.Columns + 1)])
            {
                HasBadQuote = splitter.BadQuote,
            };
            for (int c = 0; c < row.Cells.Length; c++)
                row.Cells[c] = fields[c].Text(text.Head);
            if (line > skippedLines && row.Filled > 0)
                rows.Add(row);
        }

        return rows;
    }
}
