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
    private const int BlockBudget = 1 << 22,
        LeastBatch = 8;

    // So many rows of a block stay in cache while each column in turn is copied.
    private const int StripSites = 256;

    private readonly int[]? _starts = siteStarts?.Length == order.Length + 1 ? null : siteStarts;

    private int Sites => _starts is null ? order.Length : _starts.Length - 1;

    public static double[] Units(IReadOnlyList<double[]> columns) =>
        [
            .. columns.Select(column =>
            {
                double total = 0;
                foreach (double value in column)
                    total += Math.Abs(value);
                return double.IsNormal(total / column.Length) ? Math.ScaleB(1, Math.ILogB(total / column.Length)) : 1;
            }),
        ];

    /// <summary>Hands the columns over in batches narrow enough to bound the memory, each with its units.</summary>
    public double[][] InBatches(IReadOnlyList<double[]> columns, Func<double[][], double[], double[][]> sum) =>
        [
            .. columns
                .Chunk(Math.Max(BlockBudget / order.Length / LeastBatch, 1) * LeastBatch)
                .SelectMany(batch =>
                    sum(batch, precision == Precision.Single ? Units(batch) : [.. batch.Select(_ => 1.0)])
                ),
        ];

    /// <summary>The sum of each site's rows.</summary>
    [MethodImpl(HotLoop)]
    public Block Total(double[][] columns, double[] units)
    {
        Block block = new(Sites, columns.Length);
        for (int strip = 0; strip < block.Rows; strip += StripSites)
        {
            for (int c = 0, end = Math.Min(strip + StripSites, block.Rows); c < columns.Length; c++)
            {
                (double[] column, double[] data, double factor) = (columns[c], block.Data, 1 / units[c]);
                for (int s = strip, slot = strip * columns.Length + c; s < end; s++, slot += columns.Length)
                    data[slot] = factor * (_starts is null ? column[order[s]] : SiteTotal(column, s));
            }
        }

        return block;
    }

    /// <summary>The first row of each site, for columns that are equal within sites.</summary>
    public Block Leaders(double[][] columns, double[] units)
    {
        Block block = new(Sites, columns.Length);
        for (int c = 0; c < columns.Length; c++)
        {
            for (int s = 0; s < block.Rows; s++)
                block[s, c] = columns[c][order[Start(s)]] / units[c];
        }

        return block;
    }

    /// <summary>Gives every row the value of its site.</summary>
    public double[][] Spread(Block block, double[] units) => SpreadWithOwn(block, null, units, null);

    /// <summary>As <see cref="Spread"/>, adding the site's <paramref name="own"/> total less the row's share of it in <paramref name="leftOut"/>.</summary>
    [MethodImpl(HotLoop)]
    public double[][] SpreadWithOwn(Block block, Block? own, double[] units, double[][]? leftOut)
    {
        double[][] columns = new double[block.Width][];
        for (int c = 0; c < columns.Length; c++)
            columns[c] = GC.AllocateUninitializedArray<double>(order.Length);
        for (int strip = 0; strip < block.Rows; strip += StripSites)
        {
            for (int c = 0, end = Math.Min(strip + StripSites, block.Rows); c < columns.Length; c++)
            {
                (double[] column, double[]? share, double[] data, double[]? owns, double unit) = (
                    columns[c],
                    leftOut?[c],
                    block.Data,
                    own?.Data,
                    units[c]
                );
                for (int s = strip, slot = strip * columns.Length + c; s < end; s++, slot += columns.Length)
                {
                    (int first, int next) = (Start(s), Start(s + 1));
                    double others = data[slot] * unit,
                        site = owns is null || share is not null && next - first == 1 ? 0 : owns[slot] * unit;
                    for (int k = first; k < next; k++)
                        column[order[k]] =
                            others + (share is null || next - first == 1 ? site : site - share[order[k]]);
                }
            }
        }

        return columns;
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
