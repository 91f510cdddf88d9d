namespace GpuEstim.Engine.Layout;

/// <summary>Orders points by splitting the widest dimension again and again, so that each tile has a tight box.</summary>
internal static class KdOrder
{
    public static int[] Arrange(double[][] coordinates, int[] groupStarts)
    {
        int[] order = [.. Enumerable.Range(0, groupStarts[^1])];
        for (int group = 0; group + 1 < groupStarts.Length; group++)
            Split(coordinates, order.AsSpan(groupStarts[group]..groupStarts[group + 1]));
        return order;
    }

    private static void Split(double[][] coordinates, Span<int> order)
    {
        if (order.Length <= Points.TileSize)
            return;
        (double[] widest, double width) = (coordinates[0], 0);
        foreach (double[] column in coordinates)
        {
            (double low, double high) = Points.Extent(Geometry.Gather(column, order));
            if (high - low > width)
                (widest, width) = (column, high - low);
        }

        Ordering.Sort(widest, order);
        int half = (order.Length + 2 * Points.TileSize - 1) / (2 * Points.TileSize) * Points.TileSize;
        Split(coordinates, order[..half]);
        Split(coordinates, order[half..]);
    }
}
