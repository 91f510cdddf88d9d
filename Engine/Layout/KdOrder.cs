namespace GpuEstim.Engine.Layout;

/// <summary>Orders points by halving the widest dimension again and again, so each tile has a tight box.</summary>
internal static class KdOrder
{
    public static int[] Arrange(double[][] coordinates, int[] groupStarts)
    {
        int[] order = Ordering.Identity(groupStarts[^1]);
        for (int group = 0; group + 1 < groupStarts.Length; group++)
            Split(coordinates, order.AsSpan(groupStarts[group]..groupStarts[group + 1]));
        return order;
    }

    private static void Split(double[][] coordinates, Span<int> order)
    {
        if (order.Length <= Points.TileSize)
            return;

        Ordering.Sort(Widest(coordinates, order), order);

        // Cut near the middle, but on a whole number of tiles.
        const int TwoTiles = 2 * Points.TileSize;
        int tilesInFirstHalf = (order.Length + TwoTiles - 1) / TwoTiles;
        int half = tilesInFirstHalf * Points.TileSize;
        Split(coordinates, order[..half]);
        Split(coordinates, order[half..]);
    }

    private static double[] Widest(double[][] coordinates, ReadOnlySpan<int> points)
    {
        double[] widest = coordinates[0];
        double width = 0;
        foreach (double[] column in coordinates)
        {
            (double low, double high) = Points.Extent(Geometry.Gather(column, points));
            if (high - low > width)
            {
                widest = column;
                width = high - low;
            }
        }

        return widest;
    }
}
