using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// Conditioning points, in bandwidths, arranged for an engine. Rows with equal coordinates share a site, so a sum
/// is taken once for all of them; sites that are close lie close in memory, so whole tiles can be skipped.
/// </summary>
internal sealed class Geometry
{
    /// <summary>Arranges the rows.</summary>
    /// <param name="columns">The conditioning variables.</param>
    /// <param name="bandwidths">One for each column.</param>
    /// <param name="groups">Rows weigh on each other only where this is equal, if given.</param>
    /// <param name="kernel">The kernel.</param>
    /// <param name="dense">Take no shortcut: every row is a site, and every pair in a group is visited.</param>
    public Geometry(
        IReadOnlyList<double[]> columns,
        IReadOnlyList<double> bandwidths,
        double[]? groups,
        Kernel kernel,
        bool dense
    )
    {
        Kernel = kernel;
        Dense = dense;
        double[][] keys = groups is null ? [.. columns] : [groups, .. columns];
        int[] sorted = Ordering.ByColumns(keys);
        int[] starts = dense ? [.. Enumerable.Range(0, sorted.Length + 1)] : RunStarts(keys, sorted);
        int[] leaders = Gather(sorted, starts.AsSpan(..^1));
        int[] groupStarts = groups is null ? [0, leaders.Length] : RunStarts([groups], leaders);
        double[][] coordinates = [.. columns.Select((column, c) => Scaled(column, leaders, bandwidths[c]))];

        (Order, SiteStarts) = (sorted, starts);
        if (!dense && kernel.IsCompact() && columns.Count > 1)
        {
            int[] siteOrder = KdOrder.Arrange(coordinates, groupStarts);
            coordinates = [.. coordinates.Select(column => Gather(column, siteOrder))];
            (Order, SiteStarts) = Regroup(sorted, starts, siteOrder);
        }

        Sites = new(coordinates, groupStarts);
        Rows =
            leaders.Length == sorted.Length
                ? Sites
                : new([.. coordinates.Select(Repeated)], Gather(SiteStarts, groupStarts));
    }

    public Kernel Kernel { get; }

    public bool Dense { get; }

    public Points Sites { get; }

    public Points Rows { get; }

    /// <summary>The caller's number for each of <see cref="Rows"/>.</summary>
    public int[] Order { get; }

    /// <summary>Where each site's rows begin, and the number of rows at the end.</summary>
    public int[] SiteStarts { get; }

    /// <summary>The distance beyond which an engine may skip pairs.</summary>
    public double Reach(PairWeight weight) =>
        Dense || weight is PairWeight.Below or PairWeight.Above ? double.PositiveInfinity : Kernel.Reach();

    public static T[] Gather<T>(T[] values, ReadOnlySpan<int> places)
    {
        var gathered = new T[places.Length];
        for (int k = 0; k < gathered.Length; k++)
            gathered[k] = values[places[k]];
        return gathered;
    }

    // Centring on a typical value keeps differences accurate, above all in single precision.
    private static double[] Scaled(double[] column, int[] leaders, double bandwidth)
    {
        double[] scaled = Gather(column, leaders);
        double centre = scaled[scaled.Length / 2];
        for (int s = 0; s < scaled.Length; s++)
            scaled[s] = (scaled[s] - centre) / bandwidth;
        return scaled;
    }

    private static int[] RunStarts(double[][] keys, int[] order)
    {
        List<int> starts = new(order.Length + 1) { 0 };
        for (int k = 1; k < order.Length; k++)
        {
            foreach (double[] key in keys)
            {
                if (key[order[k]] != key[order[k - 1]])
                {
                    starts.Add(k);
                    break;
                }
            }
        }

        starts.Add(order.Length);
        return [.. starts];
    }

    private static (int[] Order, int[] Starts) Regroup(int[] sorted, int[] starts, int[] siteOrder)
    {
        int[] order = new int[sorted.Length],
            newStarts = new int[starts.Length];
        for (int s = 0; s < siteOrder.Length; s++)
        {
            int first = starts[siteOrder[s]],
                count = starts[siteOrder[s] + 1] - first;
            Array.Copy(sorted, first, order, newStarts[s], count);
            newStarts[s + 1] = newStarts[s] + count;
        }

        return (order, newStarts);
    }

    private double[] Repeated(double[] bySite)
    {
        double[] byRow = new double[Order.Length];
        for (int s = 0; s < bySite.Length; s++)
            byRow.AsSpan(SiteStarts[s]..SiteStarts[s + 1]).Fill(bySite[s]);
        return byRow;
    }
}
