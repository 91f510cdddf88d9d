using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// Moves columns between the caller's row order and an engine's blocks, merging the rows of each site on the way.
/// A column is divided by its unit, a power of two, which is exact and keeps it within the range of single precision.
/// </summary>
/// <param name="order">The caller's number for each of the engine's rows.</param>
/// <param name="siteStarts">Where each site's rows begin; null to keep every row apart.</param>
/// <param name="precision">The engine's precision.</param>
internal sealed class ColumnPacker(int[] order, int[]? siteStarts, Precision precision)
{
    // A batch holds about so many numbers, in a multiple of so many columns.
    private const int BlockBudget = 1 << 22;
    private const int LeastBatch = 8;

    // So many rows of a block stay in cache while each column in turn is copied.
    private const int StripSites = 256;

    // What moving one number costs, in pair terms.
    private const double MoveCost = 4;

    // Null where every site is one row.
    private readonly int[]? _starts = siteStarts?.Length == order.Length + 1 ? null : siteStarts;

    private int[]? _siteOfRow;

    private int Sites => _starts is null ? order.Length : _starts.Length - 1;

    /// <summary>For each column, the power of two at or below its mean size.</summary>
    public static double[] Units(IReadOnlyList<double[]> columns)
    {
        double[] units = new double[columns.Count];
        double cost = units.Length == 0 ? 0 : (double)units.Length * columns[0].Length;
        Workers.Current.For(units.Length, cost, c => units[c] = Unit(columns[c]));
        return units;
    }

    /// <summary>Hands the columns over in batches narrow enough to bound the memory, each with its units.</summary>
    public double[][] InBatches(IReadOnlyList<double[]> columns, Func<double[][], double[], double[][]> sum)
    {
        int batchWidth = Math.Max(BlockBudget / order.Length / LeastBatch, 1) * LeastBatch;
        List<double[]> sums = new(columns.Count);
        foreach (double[][] batch in columns.Chunk(batchWidth))
        {
            double[] units = precision == Precision.Single ? Units(batch) : Ones(batch.Length);
            sums.AddRange(sum(batch, units));
        }

        return [.. sums];
    }

    /// <summary>The sum of each site's rows.</summary>
    public Block Total(double[][] columns, double[] units)
    {
        Block block = new(Sites, columns.Length);
        if (_starts is not null)
        {
            ForStrips(columns.Length, (first, end) => TotalStrip(columns, units, block, first, end));
            return block;
        }

        int[] siteOfRow = SiteOfRow();
        ForRowStrips(columns.Length, (first, end) => Scatter(columns, units, siteOfRow, block, first, end));
        return block;
    }

    /// <summary>The first row of each site, for columns that are equal within sites.</summary>
    public Block Leaders(double[][] columns, double[] units)
    {
        Block block = new(Sites, columns.Length);
        ForStrips(columns.Length, (first, end) => LeadStrip(columns, units, block, first, end));
        return block;
    }

    /// <summary>Gives every row the value of its site.</summary>
    public double[][] Spread(Block block, double[] units) => SpreadWithOwn(block, own: null, units, leftOut: null);

    /// <summary>Gives every row the value of its site, plus what the site's own rows add.</summary>
    /// <param name="block">Each site's sum over the other sites.</param>
    /// <param name="own">Each site's own total, if that is to be added.</param>
    /// <param name="units">The units of both.</param>
    /// <param name="leftOut">Each row's share of that total, if a row is to be left out of its own sum.</param>
    public double[][] SpreadWithOwn(Block block, Block? own, double[] units, double[][]? leftOut)
    {
        double[][] columns = new double[block.Width][];
        for (int c = 0; c < columns.Length; c++)
            columns[c] = GC.AllocateUninitializedArray<double>(order.Length);

        int[] siteOfRow = SiteOfRow();
        void SpreadStrip(int first, int end)
        {
            ReadOnlySpan<int> sites = siteOfRow.AsSpan(first..end);
            for (int c = 0; c < columns.Length; c++)
            {
                Span<double> column = columns[c].AsSpan(first..end);
                Collect(block, c, units[c], sites, column);
                if (own is not null)
                    AddOwn(own, c, units[c], sites, leftOut is null ? default : leftOut[c].AsSpan(first..end), column);
            }
        }

        ForRowStrips(columns.Length, SpreadStrip);
        return columns;
    }

    private static double Unit(double[] column)
    {
        double total = 0;
        foreach (double value in column)
            total += Math.Abs(value);
        double mean = total / column.Length;
        return double.IsNormal(mean) ? Math.ScaleB(1, Math.ILogB(mean)) : 1;
    }

    private static double[] Ones(int count)
    {
        double[] ones = new double[count];
        for (int c = 0; c < count; c++)
            ones[c] = 1;
        return ones;
    }

    [MethodImpl(HotLoop)]
    private static void Scatter(double[][] columns, double[] units, int[] siteOfRow, Block block, int first, int end)
    {
        double[] data = block.Data;
        for (int c = 0; c < columns.Length; c++)
        {
            double[] column = columns[c];
            double factor = 1 / units[c];
            for (int row = first; row < end; row++)
                data[siteOfRow[row] * columns.Length + c] = factor * column[row];
        }
    }

    // Adding zero turns −0 into +0.
    [MethodImpl(HotLoop)]
    private static void Collect(Block block, int c, double unit, ReadOnlySpan<int> sites, Span<double> column)
    {
        double[] data = block.Data;
        int width = block.Width;
        for (int k = 0; k < column.Length; k++)
            column[k] = data[sites[k] * width + c] * unit + 0.0;
    }

    [MethodImpl(HotLoop)]
    private void AddOwn(
        Block own,
        int c,
        double unit,
        ReadOnlySpan<int> sites,
        ReadOnlySpan<double> shares,
        Span<double> column
    )
    {
        for (int k = 0; k < column.Length; k++)
        {
            // A row that is alone at its site and left out adds exactly nothing, not a rounded difference.
            int site = sites[k];
            if (shares.IsEmpty)
                column[k] += own[site, c] * unit;
            else if (Start(site + 1) - Start(site) > 1)
                column[k] += own[site, c] * unit - shares[k];
        }
    }

    // Going by the caller's rows misses the cache once for each row. Going by sites would once for each number.
    private int[] SiteOfRow()
    {
        if (_siteOfRow is not null)
            return _siteOfRow;

        int[] siteOfRow = GC.AllocateUninitializedArray<int>(order.Length);
        ForStrips(width: 1, (first, end) => NoteSites(siteOfRow, first, end));
        _siteOfRow = siteOfRow;
        return siteOfRow;
    }

    [MethodImpl(HotLoop)]
    private void NoteSites(int[] siteOfRow, int first, int end)
    {
        for (int site = first; site < end; site++)
        {
            for (int k = Start(site); k < Start(site + 1); k++)
                siteOfRow[order[k]] = site;
        }
    }

    // Runs a body on the first and the end of each strip of the caller's rows.
    private void ForRowStrips(int width, Action<int, int> body)
    {
        void DoStripe(int first, int end)
        {
            for (int strip = first; strip < end; strip += StripSites)
                body(strip, Math.Min(strip + StripSites, end));
        }

        Workers.Current.ForRows(order.Length, MoveCost * width, DoStripe);
    }

    // Runs a body on the first site and the end of each strip. A thread takes about a stripe of rows at a time.
    private void ForStrips(int width, Action<int, int> body)
    {
        int pieces = Math.Min(Workers.Stripes(order.Length), Sites);
        void DoPiece(int piece)
        {
            int first = (int)((long)Sites * piece / pieces);
            int end = (int)((long)Sites * (piece + 1) / pieces);
            for (int strip = first; strip < end; strip += StripSites)
                body(strip, Math.Min(strip + StripSites, end));
        }

        Workers.Current.For(pieces, MoveCost * order.Length * width, DoPiece);
    }

    [MethodImpl(HotLoop)]
    private void TotalStrip(double[][] columns, double[] units, Block block, int first, int end)
    {
        double[] data = block.Data;
        for (int c = 0; c < columns.Length; c++)
        {
            double[] column = columns[c];
            double factor = 1 / units[c];
            int slot = first * columns.Length + c;
            for (int site = first; site < end; site++, slot += columns.Length)
                data[slot] = factor * SiteTotal(column, site);
        }
    }

    [MethodImpl(HotLoop)]
    private void LeadStrip(double[][] columns, double[] units, Block block, int first, int end)
    {
        for (int c = 0; c < columns.Length; c++)
        {
            for (int site = first; site < end; site++)
            {
                int leader = order[Start(site)];
                block[site, c] = columns[c][leader] / units[c];
            }
        }
    }

    [MethodImpl(Inline)]
    private double SiteTotal(double[] column, int site)
    {
        double total = 0;
        for (int k = _starts![site]; k < _starts[site + 1]; k++)
            total += column[order[k]];
        return total;
    }

    [MethodImpl(Inline)]
    private int Start(int site) => _starts is null ? site : _starts[site];
}
