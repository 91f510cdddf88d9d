using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// The rows of a <see cref="NeighborLayout"/>, site by site. A site is a distinct point, and close sites lie close.
/// A row's <i>position</i> is its number here; its <i>place</i> is its number in the layout's random order. Within a
/// site the places rise, so the tied rows that a row prefers follow each other.
/// </summary>
internal sealed class SortedRows
{
    private SortedRows(NeighborLayout layout, double[][] sites, int[] siteOfPlace, int[]? clusterOfRow, int clusters)
    {
        Sites = new(sites, groupStarts: [0, sites[0].Length]);
        IntLists bySite = IntLists.ByKey(siteOfPlace, Sites.Count);
        SiteStarts = bySite.Starts;
        Places = bySite.Items;
        Order = Geometry.Gather(layout.Order, Places);
        Offsets = layout.Offsets;
        SiteOf = new int[Count];
        for (int site = 0; site < Sites.Count; site++)
            SiteOf.AsSpan(SiteStarts[site]..SiteStarts[site + 1]).Fill(site);

        HasClusters = clusterOfRow is not null;
        if (clusterOfRow is null)
        {
            ClusterOf = Ordering.Identity(Count);
            Members = new(Ordering.Identity(Count + 1), ClusterOf);
            MemberPlaces = Places;
        }
        else
        {
            ClusterOf = Geometry.Gather(clusterOfRow, Order);
            Members = IntLists.ByKey(ClusterOf, clusters);
            MemberPlaces = Geometry.Gather(Places, Members.Items);
        }
    }

    public int Count => Places.Length;

    public Points Sites { get; }

    /// <summary>Each site's first position, and the number of rows at the end.</summary>
    public int[] SiteStarts { get; }

    public int[] SiteOf { get; }

    /// <summary>The caller's number for each position.</summary>
    public int[] Order { get; }

    public int[] Places { get; }

    /// <summary>The layout's offsets, by place.</summary>
    public double[] Offsets { get; }

    /// <summary>If not, each row is a cluster of its own.</summary>
    public bool HasClusters { get; }

    public int[] ClusterOf { get; }

    /// <summary>The rising positions of each cluster.</summary>
    public IntLists Members { get; }

    /// <summary>The place of each item of <see cref="Members"/>.</summary>
    public int[] MemberPlaces { get; }

    /// <summary>Null where sorting cannot help: in several dimensions, unless points repeat.</summary>
    /// <param name="layout">The rows.</param>
    /// <param name="clusterOfRow">If given, no row has a neighbour in its own cluster.</param>
    /// <param name="clusters">How many clusters there are.</param>
    public static SortedRows? Of(NeighborLayout layout, int[]? clusterOfRow = null, int clusters = 0)
    {
        const int LeastRowsPerSite = 2;
        double[][] sites = DistinctPoints(layout, out int[] siteOfPlace);
        if (sites.Length == 1)
            return new(layout, sites, siteOfPlace, clusterOfRow, clusters);

        int siteCount = sites[0].Length;
        if (siteCount > siteOfPlace.Length / LeastRowsPerSite)
            return null;

        int[] arranged = KdOrder.Arrange(sites, groupStarts: [0, siteCount]);
        int[] renumbered = IntLists.ByKey(arranged, siteCount).Items;
        for (int c = 0; c < sites.Length; c++)
            sites[c] = Geometry.Gather(sites[c], arranged);
        return new(layout, sites, Geometry.Gather(renumbered, siteOfPlace), clusterOfRow, clusters);
    }

    /// <summary>The positions of a row's cluster, its own among them.</summary>
    [MethodImpl(Inline)]
    public ReadOnlySpan<int> Own(int position) => Members[ClusterOf[position]];

    /// <summary>
    /// The first position of a row's cell. The rows of a cell are equally far from their k-th neighbours, since they
    /// share a site and any cluster.
    /// </summary>
    [MethodImpl(Inline)]
    public int CellOf(int position)
    {
        int first = SiteStarts[SiteOf[position]];
        if (!HasClusters || position == first)
            return first;

        ReadOnlySpan<int> own = Own(position);
        return own[IntLists.CountBelow(own, first)];
    }

    /// <summary>How many rows of a site lie outside a cluster.</summary>
    public int CountOutside(int site, ReadOnlySpan<int> own)
    {
        ReadOnlySpan<int> edges = SiteStarts.AsSpan(site, 2);
        return Stretches.Size(edges) - Stretches.CountAmong(edges, own);
    }

    /// <summary>The squared distance of two sites, rounded as every engine rounds it.</summary>
    public double Distance(int site, int other)
    {
        double distance = 0;
        foreach (double[] coordinate in Sites.Coordinates)
        {
            double gap = coordinate[other] - coordinate[site];
            distance += gap * gap;
        }

        return distance;
    }

    // In lexicographic order.
    private static double[][] DistinctPoints(NeighborLayout layout, out int[] siteOfPlace)
    {
        double[][] coordinates = layout.Rows.Coordinates;
        int[] sorted = layout.SortedPlaces;
        double[][] sites = Array.ConvertAll(coordinates, coordinate => Geometry.Gather(coordinate, sorted));

        siteOfPlace = new int[sorted.Length];
        int site = 0;
        for (int k = 1; k < sorted.Length; k++)
        {
            bool isNew = false;
            foreach (double[] values in sites)
                isNew |= values[k] != values[site];
            if (isNew)
            {
                site++;
                foreach (double[] values in sites)
                    values[site] = values[k];
            }

            siteOfPlace[sorted[k]] = site;
        }

        for (int c = 0; c < sites.Length; c++)
            Array.Resize(ref sites[c], site + 1);
        return sites;
    }
}
