using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>Orders points by halving the widest dimension again and again, so each tile has a tight box.</summary>
internal sealed class KdOrder
{
    // What a point costs in all the halvings still to come, in pair terms.
    private const double PointCost = 100;

    // Fewer points than this are left to one thread.
    private const int LeastSharedPoints = 8192;

    // The coordinates move with the order, so every pass reads memory in sequence. Single precision halves that
    // memory, and can only make a box a little less tight.
    private readonly float[][] _coordinates;
    private readonly int[] _order;

    // A stretch of points uses only its own stretch of each.
    private readonly int[] _places;
    private readonly float[] _spare;

    private KdOrder(double[][] coordinates, int count)
    {
        _order = Ordering.Identity(count);
        _places = GC.AllocateUninitializedArray<int>(count);
        _spare = GC.AllocateUninitializedArray<float>(count);
        _coordinates = new float[coordinates.Length][];
        double cost = (double)count * coordinates.Length;
        Workers.Current.For(coordinates.Length, cost, c => _coordinates[c] = Narrowed(coordinates[c], count));
    }

    public static int[] Arrange(double[][] coordinates, int[] groupStarts)
    {
        int count = groupStarts[^1];
        KdOrder tree = new(coordinates, count);
        void SplitGroup(int group) => tree.Split(groupStarts[group], groupStarts[group + 1]);
        Workers.Current.For(groupStarts.Length - 1, PointCost * count, SplitGroup);
        return tree._order;
    }

    private static float[] Narrowed(double[] column, int count)
    {
        float[] narrowed = GC.AllocateUninitializedArray<float>(count);
        for (int i = 0; i < narrowed.Length; i++)
            narrowed[i] = double.IsNaN(column[i]) ? 0 : (float)column[i];
        return narrowed;
    }

    // Needs at least one vector of values.
    [MethodImpl(HotLoop)]
    private static float Width(ReadOnlySpan<float> values)
    {
        // Start with the last four, which whole vectors may not cover.
        Vector128<float> low = Vector128.Create(values[^Vector128<float>.Count..]);
        Vector128<float> high = low;
        foreach (Vector128<float> four in MemoryMarshal.Cast<float, Vector128<float>>(values))
        {
            low = Vector128.MinNative(low, four);
            high = Vector128.MaxNative(high, four);
        }

        float least = Math.Min(Math.Min(low[0], low[1]), Math.Min(low[2], low[3]));
        float greatest = Math.Max(Math.Max(high[0], high[1]), Math.Max(high[2], high[3]));
        return greatest - least;
    }

    // The value that sorting would put at a place, and how many equal ones would precede it. Spoils the values.
    [MethodImpl(HotLoop)]
    private static float Select(Span<float> values, int place, out int tiesBefore)
    {
        // Pivots come from scattered but fixed places, so that no pattern in the data makes them all bad.
        const uint GoldenRatio = 2654435769;
        uint draw = 0;
        while (true)
        {
            draw += GoldenRatio;
            float pivot = values[(int)((ulong)draw * (ulong)values.Length >> 32)];
            int below = CountBelow(values, pivot);
            if (place < below)
            {
                values = KeepBelow(values, pivot);
                continue;
            }

            Span<float> above = KeepAbove(values, pivot);
            int notAbove = values.Length - above.Length;
            if (place < notAbove)
            {
                tiesBefore = place - below;
                return pivot;
            }

            values = above;
            place -= notAbove;
        }
    }

    [MethodImpl(Inline)]
    private static int CountBelow(ReadOnlySpan<float> values, float pivot)
    {
        // A comparison that holds gives −1.
        Vector128<int> counts = default;
        Vector128<float> pivots = Vector128.Create(pivot);
        foreach (Vector128<float> four in MemoryMarshal.Cast<float, Vector128<float>>(values))
            counts -= Vector128.LessThan(four, pivots).AsInt32();

        int count = Vector128.Sum(counts);
        foreach (float value in values[^(values.Length % Vector128<float>.Count)..])
            count += value < pivot ? 1 : 0;
        return count;
    }

    // Every value is written and only some are kept, since a branch here would be guessed wrong half the time.
    [MethodImpl(Inline)]
    private static Span<float> KeepBelow(Span<float> values, float pivot)
    {
        int kept = 0;
        foreach (float value in values)
        {
            values[kept] = value;
            kept += value < pivot ? 1 : 0;
        }

        return values[..kept];
    }

    [MethodImpl(Inline)]
    private static Span<float> KeepAbove(Span<float> values, float pivot)
    {
        int kept = 0;
        foreach (float value in values)
        {
            values[kept] = value;
            kept += value > pivot ? 1 : 0;
        }

        return values[..kept];
    }

    // Gives the least values the places before the half, and keeps the order on each side.
    [MethodImpl(HotLoop)]
    private static void Place(ReadOnlySpan<float> values, int half, Span<int> places, Span<float> spare)
    {
        values.CopyTo(spare);
        float cut = Select(spare, half, out int tiesBefore);
        int left = 0;
        int right = half;
        for (int k = 0; k < values.Length; k++)
        {
            int goesLeft = values[k] < cut ? 1 : 0;
            if (tiesBefore > 0 && values[k] == cut)
            {
                goesLeft = 1;
                tiesBefore--;
            }

            places[k] = right + goesLeft * (left - right);
            left += goesLeft;
            right += 1 - goesLeft;
        }
    }

    [MethodImpl(HotLoop)]
    private static void Move(Span<int> items, ReadOnlySpan<int> places, Span<int> spare)
    {
        for (int k = 0; k < items.Length; k++)
            spare[places[k]] = items[k];
        spare.CopyTo(items);
    }

    private void Split(int first, int end)
    {
        int count = end - first;
        if (count <= Points.TileSize)
            return;

        // Cut near the middle, but on a whole number of tiles.
        const int TwoTiles = 2 * Points.TileSize;
        int tilesInFirstHalf = (count + TwoTiles - 1) / TwoTiles;
        int half = tilesInFirstHalf * Points.TileSize;
        Partition(first, count, half);

        if (count >= LeastSharedPoints)
        {
            SplitSideBySide([first, first + half, end]);
            return;
        }

        Split(first, first + half);
        Split(first + half, end);
    }

    private void SplitSideBySide(int[] cuts) =>
        Workers.Current.For(2, PointCost * (cuts[2] - cuts[0]), side => Split(cuts[side], cuts[side + 1]));

    private void Partition(int first, int count, int half)
    {
        Span<int> places = _places.AsSpan(first, count);
        Span<float> spare = _spare.AsSpan(first, count);
        Place(Widest(first, count), half, places, spare);

        // A coordinate is moved as its 32 bits.
        Span<int> spareBits = MemoryMarshal.Cast<float, int>(spare);
        Move(_order.AsSpan(first, count), places, spareBits);
        if (half == Points.TileSize)
            return;
        foreach (float[] column in _coordinates)
            Move(MemoryMarshal.Cast<float, int>(column.AsSpan(first, count)), places, spareBits);
    }

    private ReadOnlySpan<float> Widest(int first, int count)
    {
        float[] widest = _coordinates[0];
        float greatestWidth = 0;
        foreach (float[] column in _coordinates)
        {
            float width = Width(column.AsSpan(first, count));
            if (width > greatestWidth)
            {
                widest = column;
                greatestWidth = width;
            }
        }

        return widest.AsSpan(first, count);
    }
}
