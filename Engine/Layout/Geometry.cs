using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// Conditioning points, in bandwidths, arranged for an engine. Rows with equal coordinates share a site, so a sum
/// is taken once for all of them; sites that are close lie close in memory, so whole tiles can be skipped.
/// With anchors, the sites are those few rows alone.
/// </summary>
internal sealed class Geometry
{
    // What fetching a number from anywhere in a column costs, in pair terms.
    private const double GatheringCost = 4;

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

        // Sort the rows by group and coordinates. Each run of equal rows is a site, and its first row leads it.
        double[][] keys = groups is null ? [.. columns] : [groups, .. columns];
        Order = Ordering.ByColumns(keys);
        SiteStarts = dense ? Ordering.Identity(Order.Length + 1) : Ordering.RunStarts(keys, Order);
        int[] leaders = Gather(Order, SiteStarts[..^1]);
        int[] groupStarts = groups is null ? [0, leaders.Length] : Ordering.RunStarts([groups], leaders);

        double[][] coordinates = new double[columns.Count][];
        for (int c = 0; c < coordinates.Length; c++)
            coordinates[c] = Scaled(columns[c], leaders, leaders[leaders.Length / 2], bandwidths[c]);

        // A compact kernel can skip the most tiles if their boxes are tight in every dimension.
        if (!dense && kernel.IsCompact() && columns.Count > 1)
        {
            int[] siteOrder = KdOrder.Arrange(coordinates, groupStarts);
            for (int c = 0; c < coordinates.Length; c++)
                coordinates[c] = Gather(coordinates[c], siteOrder);
            (Order, SiteStarts) = Regroup(Order, SiteStarts, siteOrder);
        }

        Sites = new(coordinates, groupStarts);
        Rows = Sites.Count == Order.Length ? Sites : RowsOfSites();
    }

    /// <summary>Makes some rows the only sites. All the rows remain their neighbours.</summary>
    public Geometry(
        IReadOnlyList<double[]> columns,
        IReadOnlyList<double> bandwidths,
        double[]? groups,
        Kernel kernel,
        bool dense,
        AnchorLayout layout
    )
    {
        Kernel = kernel;
        Dense = dense;
        Anchors = layout.Anchors;
        Order = layout.Order;
        SiteStarts = [];

        int centralRow = Anchors[Anchors.Length / 2];
        Points PointsOf(int[] rows)
        {
            double[][] coordinates = new double[columns.Count][];
            for (int c = 0; c < coordinates.Length; c++)
                coordinates[c] = Scaled(columns[c], rows, centralRow, bandwidths[c]);
            return new(coordinates, groups is null ? [0, rows.Length] : Ordering.RunStarts([groups], rows));
        }

        Sites = PointsOf(Anchors);
        Rows = PointsOf(Order);
    }

    public Kernel Kernel { get; }

    public bool Dense { get; }

    /// <summary>The caller's row of each site, if the sites are anchors.</summary>
    public int[]? Anchors { get; }

    /// <summary>The distinct points, or the anchors.</summary>
    public Points Sites { get; }

    /// <summary>A point for each row, site by site.</summary>
    public Points Rows { get; }

    /// <summary>The caller's number for each of <see cref="Rows"/>.</summary>
    public int[] Order { get; }

    /// <summary>Where each site's rows begin, and the number of rows at the end. Empty with anchors.</summary>
    public int[] SiteStarts { get; }

    /// <summary>The distance beyond which an engine may skip pairs.</summary>
    public double Reach(PairWeight weight)
    {
        bool isIndicator = weight is PairWeight.Below or PairWeight.Above;
        return Dense || isIndicator ? double.PositiveInfinity : Kernel.Reach();
    }

    /// <summary>The values at the given places, in their order.</summary>
    public static T[] Gather<T>(T[] values, ReadOnlySpan<int> places)
    {
        var gathered = new T[places.Length];
        for (int k = 0; k < gathered.Length; k++)
            gathered[k] = values[places[k]];
        return gathered;
    }

    /// <summary>The same on all the threads of the run.</summary>
    public static T[] Gather<T>(T[] values, int[] places)
    {
        if (places.Length <= Workers.StripeRows)
            return Gather(values, places.AsSpan());

        T[] gathered = GC.AllocateUninitializedArray<T>(places.Length);
        Workers.Current.ForRows(places.Length, GatheringCost, (first, end) =>
        {
            for (int k = first; k < end; k++)
                gathered[k] = values[places[k]];
        });
        return gathered;
    }

    // Centring on a typical value keeps differences accurate, above all in single precision.
    private static double[] Scaled(double[] column, int[] rows, int centralRow, double bandwidth)
    {
        double[] scaled = Gather(column, rows);
        double centre = column[centralRow];
        for (int s = 0; s < scaled.Length; s++)
            scaled[s] = (scaled[s] - centre) / bandwidth;
        return scaled;
    }

    // Moves each site's run of rows to its place in a new order of the sites.
    private static (int[] Order, int[] Starts) Regroup(int[] sorted, int[] starts, int[] siteOrder)
    {
        int[] order = new int[sorted.Length];
        int[] newStarts = new int[starts.Length];
        for (int place = 0; place < siteOrder.Length; place++)
        {
            int site = siteOrder[place];
            int count = starts[site + 1] - starts[site];
            Array.Copy(sorted, starts[site], order, newStarts[place], count);
            newStarts[place + 1] = newStarts[place] + count;
        }

        return (order, newStarts);
    }

    private Points RowsOfSites()
    {
        double[][] coordinates = new double[Sites.Dimensions][];
        for (int c = 0; c < coordinates.Length; c++)
            coordinates[c] = Repeated(Sites.Coordinates[c]);
        int[] groupStarts = Gather(SiteStarts, Sites.GroupStarts);
        return new(coordinates, groupStarts);
    }

    private double[] Repeated(double[] bySite)
    {
        double[] byRow = new double[Order.Length];
        for (int site = 0; site < bySite.Length; site++)
            byRow.AsSpan(SiteStarts[site]..SiteStarts[site + 1]).Fill(bySite[site]);
        return byRow;
    }
}
