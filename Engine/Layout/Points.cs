using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// Points in groups, cut into tiles that never straddle a group. Points of different groups have no weight on each
/// other, and a tile's bounding box tells which other tiles a compact kernel can reach.
/// </summary>
internal sealed class Points
{
    public const int TileSize = 64;

    // The first tile of each group, and the group of each tile.
    private readonly int[] _groupTiles;
    private readonly int[] _tileGroups;
    private Boxes? _boxes;

    /// <param name="coordinates">One array per dimension.</param>
    /// <param name="groupStarts">Where each group begins, and the number of points at the end.</param>
    public Points(double[][] coordinates, int[] groupStarts)
    {
        Coordinates = coordinates;
        GroupStarts = groupStarts;
        _groupTiles = new int[groupStarts.Length];
        List<int> starts = [];
        List<int> groups = [];
        for (int group = 0; group < Groups; group++)
        {
            for (int start = groupStarts[group]; start < groupStarts[group + 1]; start += TileSize)
            {
                starts.Add(start);
                groups.Add(group);
            }

            _groupTiles[group + 1] = starts.Count;
        }

        TileStarts = [.. starts, Count];
        _tileGroups = [.. groups];
    }

    public double[][] Coordinates { get; }

    public int[] GroupStarts { get; }

    /// <summary>Where each tile begins, and the number of points at the end.</summary>
    public int[] TileStarts { get; }

    public int Count => GroupStarts[^1];

    public int Dimensions => Coordinates.Length;

    public int Groups => GroupStarts.Length - 1;

    public TileRange AllTiles => new(0, _tileGroups.Length);

    public int GroupOf(int tile) => _tileGroups[tile];

    public TileRange TilesOf(int group) => new(_groupTiles[group], _groupTiles[group + 1]);

    public int SizeOf(int tile) => TileStarts[tile + 1] - TileStarts[tile];

    /// <summary>The share of all pairs of points that have both in one group.</summary>
    public double ShareWithinGroups()
    {
        double pairs = 0;
        for (int group = 0; group < Groups; group++)
        {
            double size = GroupStarts[group + 1] - GroupStarts[group];
            pairs += size * size;
        }

        return pairs / Count / Count;
    }

    /// <summary>Runs a light <paramref name="body"/> on each tile. A point's cost is in pair terms.</summary>
    public void ForTiles(double pointCost, Action<int> body)
    {
        const int StripeTiles = Workers.StripeRows / TileSize;
        int tiles = _tileGroups.Length;
        void DoStripe(int stripe)
        {
            int end = Math.Min((stripe + 1) * StripeTiles, tiles);
            for (int tile = stripe * StripeTiles; tile < end; tile++)
                body(tile);
        }

        Workers.Current.For((tiles + StripeTiles - 1) / StripeTiles, pointCost * Count, DoStripe);
    }

    /// <summary>Whether the boxes of two tiles are nearer than <paramref name="reach"/> in every coordinate.</summary>
    [MethodImpl(HotLoop)]
    public bool Reaches(int tile, Points others, int otherTile, double reach)
    {
        if (double.IsPositiveInfinity(reach))
            return true;

        (double[] low, double[] high) = _boxes ?? MeasureBoxes();
        (double[] otherLow, double[] otherHigh) = others._boxes ?? others.MeasureBoxes();

        int own = tile * Dimensions;
        int other = otherTile * Dimensions;
        for (int c = 0; c < Dimensions; c++)
        {
            if (low[own + c] - otherHigh[other + c] >= reach)
                return false;
            if (otherLow[other + c] - high[own + c] >= reach)
                return false;
        }

        return true;
    }

    /// <summary>Whether a tile's box is nearer than <paramref name="reach"/> to another in every coordinate.</summary>
    [MethodImpl(HotLoop)]
    public bool Reaches(int tile, Box box, double reach)
    {
        if (double.IsPositiveInfinity(reach))
            return true;

        (double[] low, double[] high) = _boxes ?? MeasureBoxes();
        int own = tile * Dimensions;
        for (int c = 0; c < Dimensions; c++)
        {
            if (low[own + c] - box.High[c] >= reach || box.Low[c] - high[own + c] >= reach)
                return false;
        }

        return true;
    }

    /// <summary>
    /// A bit for each point of another tile, from the lowest up. It is set if the point is nearer than
    /// <paramref name="reach"/> to this tile's box in every coordinate.
    /// </summary>
    [MethodImpl(HotLoop)]
    public ulong PointsReached(int tile, Points others, int otherTile, double reach)
    {
        int count = others.SizeOf(otherTile);
        ulong reached = ulong.MaxValue >> (TileSize - count);
        if (double.IsPositiveInfinity(reach))
            return reached;
        if (!Reaches(tile, others, otherTile, reach))
            return 0;

        (double[] low, double[] high) = _boxes!;
        (double[] otherLow, double[] otherHigh) = others._boxes!;
        int own = tile * Dimensions;
        int other = otherTile * Dimensions;
        for (int c = 0; c < Dimensions; c++)
        {
            bool someAreFar =
                low[own + c] - otherLow[other + c] >= reach || otherHigh[other + c] - high[own + c] >= reach;
            if (!someAreFar)
                continue;
            ReadOnlySpan<double> values = others.Coordinates[c].AsSpan(others.TileStarts[otherTile], count);
            reached &= ~FarFrom(values, low[own + c], high[own + c], reach);
        }

        return reached;
    }

    /// <summary>The least and the greatest value.</summary>
    public static (double Low, double High) Extent(ReadOnlySpan<double> values)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        foreach (double value in values)
        {
            low = double.MinNative(low, value);
            high = double.MaxNative(high, value);
        }

        return (low, high);
    }

    // A bit for each value that lies a reach or more outside an interval.
    [MethodImpl(HotLoop)]
    private static ulong FarFrom(ReadOnlySpan<double> values, double low, double high, double reach)
    {
        Vector256<double> lows = Vector256.Create(low);
        Vector256<double> highs = Vector256.Create(high);
        Vector256<double> reaches = Vector256.Create(reach);
        ulong far = 0;
        int place = 0;
        foreach (Vector256<double> four in MemoryMarshal.Cast<double, Vector256<double>>(values))
        {
            Vector256<double> gaps = Vector256.MaxNative(lows - four, four - highs);
            far |= (ulong)Vector256.GreaterThanOrEqual(gaps, reaches).ExtractMostSignificantBits() << place;
            place += Vector256<double>.Count;
        }

        for (; place < values.Length; place++)
        {
            if (low - values[place] >= reach || values[place] - high >= reach)
                far |= 1UL << place;
        }

        return far;
    }

    private Boxes MeasureBoxes()
    {
        // The first thread to ask measures them, and the others wait.
        lock (_tileGroups)
        {
            if (_boxes is not null)
                return _boxes;

            int corners = _tileGroups.Length * Dimensions;
            Boxes boxes = new(new double[corners], new double[corners]);
            ForTiles(Dimensions, tile => MeasureBox(tile, boxes));
            _boxes = boxes;
            return boxes;
        }
    }

    [MethodImpl(HotLoop)]
    private void MeasureBox(int tile, Boxes boxes)
    {
        for (int c = 0; c < Dimensions; c++)
        {
            ReadOnlySpan<double> values = Coordinates[c].AsSpan(TileStarts[tile], SizeOf(tile));
            int slot = tile * Dimensions + c;
            (boxes.Low[slot], boxes.High[slot]) = Extent(values);
        }
    }

    // The corners of each tile's bounding box, tile by tile.
    private sealed record Boxes(double[] Low, double[] High);
}
