using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors;

/// <summary>
/// Rows in a seeded random order, which is what breaks ties in distance. Each row also draws a place in that order,
/// and prefers the tied rows that follow it, wrapping round at the end. So a set of k nearest rows is bounded by
/// one distance and one key, however many rows tie.
/// </summary>
internal sealed class NeighborLayout
{
    /// <param name="columns">The coordinates.</param>
    /// <param name="content">
    /// Whatever else tells rows apart. The draws attach to rows sorted by it, not to their places in a file.
    /// </param>
    /// <param name="seed">Fixes the draws.</param>
    public NeighborLayout(IReadOnlyList<double[]> columns, IReadOnlyList<double[]> content, int seed)
    {
        int[] sorted = Ordering.ByColumns([.. columns, .. content]);
        int[] ranks = Ordering.Identity(sorted.Length);
        Random random = new(seed);
        random.Shuffle(ranks);
        Order = Geometry.Gather(sorted, ranks);

        SortedPlaces = new int[ranks.Length];
        for (int place = 0; place < ranks.Length; place++)
            SortedPlaces[ranks[place]] = place;

        Offsets = new double[Order.Length];
        for (int row = 0; row < Offsets.Length; row++)
            Offsets[row] = random.Next(Order.Length);

        double[][] coordinates = new double[columns.Count][];
        for (int c = 0; c < coordinates.Length; c++)
            coordinates[c] = Geometry.Gather(columns[c], Order);
        Rows = new(coordinates, groupStarts: [0, Order.Length]);
    }

    public Points Rows { get; }

    /// <summary>The caller's number for each of <see cref="Rows"/>.</summary>
    public int[] Order { get; }

    /// <summary>The places in the order, in lexicographic order of their coordinates.</summary>
    public int[] SortedPlaces { get; }

    /// <summary>The place in the order from which each row prefers tied rows.</summary>
    public double[] Offsets { get; }
}
