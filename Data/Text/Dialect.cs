using GpuEstim.Data.Streams;

namespace GpuEstim.Data.Text;

/// <summary>What the opening of a text file shows of its layout.</summary>
/// <param name="Separator">Between fields.</param>
/// <param name="HeaderLine">The line of names.</param>
/// <param name="Names">One for each field of a data row.</param>
/// <param name="Data">The first rows below the header.</param>
internal sealed record Dialect(byte Separator, int HeaderLine, string[] Names, List<SampleRow> Data)
{
    // Decimal commas can pass for separators, so on a tie the rarer separators win.
    private const string Separators = "\t;|, ";
    private const int MostSampleBytes = 1 << 20;

    public static Dialect Detect(PeekedStream text, ReadOptions options)
    {
        Dialect? best = null;
        double bestScore = -1;
        int mostRows = 0;
        foreach (char separator in options.Separator?.ToString() ?? Separators)
        {
            // A file of one column has no separator at all, and is read as if it had commas.
            if (separator != ',' && options.Separator is null && !text.Head.Contains((byte)separator))
                continue;

            List<SampleRow> rows = Sample(text, (byte)separator, options.SkipLines ?? 0);
            mostRows = Math.Max(mostRows, rows.Count);
            if (Header.Find(rows, options) is not { } header)
                continue;

            List<SampleRow> data = rows.FindAll(row => row.Line > header.Line);
            Dialect candidate = new((byte)separator, header.Line, NamesOf(header, data), data);
            double score = candidate.Score(header, options);
            if (score > bestScore)
            {
                best = candidate;
                bestScore = score;
            }
        }

        if (mostRows == 0 && !text.IsWhole)
            throw DelimitedReader.LineTooLong(1);
        if (best is null)
            throw Header.NotFound(mostRows);
        Limits.CheckColumns(best.Names.Length);
        return best;
    }

    // R writes no name above its row names.
    private static string[] NamesOf(SampleRow header, List<SampleRow> data)
    {
        bool hasRowNames =
            data.Count > 0
            && header.Cells.Length > 1
            && data.TrueForAll(row => row.Cells.Length == header.Cells.Length + 1 && row.Cells[^1].Length > 0)
            && data.DistinctBy(row => row.Cells[0]).Count() == data.Count;
        return hasRowNames ? ["", .. header.Cells] : header.Cells;
    }

    private static List<SampleRow> Sample(PeekedStream text, byte separator, int skippedLines)
    {
        RecordSplitter splitter = new(separator);
        List<SampleRow> rows = [];
        List<Field> fields = [];
        int position = 0;
        while (position < text.Head.Length && rows.Count < Header.SampleRows)
        {
            // However long its lines, a sample needs a header and a row.
            if (position >= MostSampleBytes && rows.Count >= 2)
                break;

            int line = splitter.Line;
            fields.Clear();
            if (!splitter.TryRead(text.Head, ref position, text.IsWhole, fields))
                break;

            string[] cells = new string[Math.Min(fields.Count, Limits.Columns + 1)];
            for (int c = 0; c < cells.Length; c++)
                cells[c] = fields[c].Text(text.Head);
            SampleRow row = new(line, cells) { HasBadQuote = splitter.BadQuote };
            if (line > skippedLines && row.Filled > 0)
                rows.Add(row);
        }

        return rows;
    }

    // Naming a column in use counts most, then having several columns, then the share of rows that fit the header.
    private double Score(SampleRow header, ReadOptions options)
    {
        const double ForNamingAColumn = 2;
        const double ForSeveralColumns = 0.5;
        bool namesAColumn = options.Columns is not null && Names.Any(options.Keeps) && !header.HasBadQuote;
        double score = namesAColumn ? ForNamingAColumn : 0;
        if (Names.Length <= 1)
            return score;

        int fittingRows = Data.Count(row => row.Cells.Length == Names.Length);
        return score + ForSeveralColumns + (fittingRows + 1.0) / (Data.Count + 1);
    }
}
