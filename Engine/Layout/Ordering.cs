using System.Buffers;

namespace GpuEstim.Engine.Layout;

/// <summary>Stable sorting of row numbers. A single-index search sorts at every step, so this is a radix sort.</summary>
internal static class Ordering
{
    private const int LongestInsertionRun = 24;

    /// <summary>The rows in lexicographic order of the columns.</summary>
    public static int[] ByColumns(IReadOnlyList<double[]> columns)
    {
        int[] order = new int[columns[0].Length];
        for (int i = 0; i < order.Length; i++)
            order[i] = i;
        for (int c = columns.Count - 1; c >= 0; c--)
            Sort(columns[c], order);
        return order;
    }

    /// <summary>Each value's midrank, counted from 1.</summary>
    [MethodImpl(HotLoop)]
    public static double[] Midranks(double[] values)
    {
        int[] order = ByColumns([values]);
        double[] ranks = new double[values.Length];
        for (int first = 0, end; first < order.Length; first = end)
        {
            for (end = first + 1; end < order.Length && values[order[end]] == values[order[first]]; )
                end++;
            for (int k = first; k < end; k++)
                ranks[order[k]] = 0.5 * (first + end + 1);
        }

        return ranks;
    }

    /// <summary>Reorders <paramref name="order"/> by the values that it points to.</summary>
    public static void Sort(double[] values, Span<int> order)
    {
        int n = order.Length;
        ulong[] keys = ArrayPool<ulong>.Shared.Rent(2 * n);
        int[] spare = ArrayPool<int>.Shared.Rent(n);
        for (int k = 0; k < n; k++)
        {
            // Adding zero merges −0 with +0; the flips make unsigned order match numeric order.
            ulong bits = BitConverter.DoubleToUInt64Bits(values[order[k]] + 0.0);
            keys[k] = bits ^ ((ulong)((long)bits >> 63) | 1UL << 63);
        }

        Sort(keys.AsSpan(0, n), order, keys.AsSpan(n, n), spare.AsSpan(0, n));
        ArrayPool<ulong>.Shared.Return(keys);
        ArrayPool<int>.Shared.Return(spare);
    }

    // Most significant digit first, with buckets fitted to the range of keys at each level.
    [MethodImpl(HotLoop)]
    private static void Sort(Span<ulong> keys, Span<int> order, Span<ulong> spareKeys, Span<int> spareOrder)
    {
        if (keys.Length <= LongestInsertionRun)
        {
            InsertionSort(keys, order);
            return;
        }

        ulong low = ulong.MaxValue,
            high = 0;
        foreach (ulong key in keys)
            (low, high) = (Math.Min(low, key), Math.Max(high, key));
        if (low == high)
            return;

        int bits = Math.Min(int.Log2(keys.Length), 11),
            shift = Math.Max((int)ulong.Log2(high - low) + 1 - bits, 0);
        Span<int> ends = stackalloc int[(1 << bits) + 1];
        foreach (ulong key in keys)
            ends[(int)((key - low) >> shift) + 1]++;
        for (int bucket = 1; bucket < ends.Length; bucket++)
            ends[bucket] += ends[bucket - 1];
        for (int k = 0; k < keys.Length; k++)
        {
            int place = ends[(int)((keys[k] - low) >> shift)]++;
            (spareKeys[place], spareOrder[place]) = (keys[k], order[k]);
        }

        spareKeys.CopyTo(keys);
        spareOrder.CopyTo(order);
        for (int bucket = 0, first = 0; first < keys.Length; first = ends[bucket++])
        {
            int count = ends[bucket] - first;
            if (count > 1)
                Sort(keys.Slice(first, count), order.Slice(first, count), spareKeys[..count], spareOrder[..count]);
        }
    }

    [MethodImpl(Inline)]
    private static void InsertionSort(Span<ulong> keys, Span<int> order)
    {
        for (int k = 1; k < keys.Length; k++)
        {
            (ulong key, int row, int place) = (keys[k], order[k], k);
            for (; place > 0 && keys[place - 1] > key; place--)
                (keys[place], order[place]) = (keys[place - 1], order[place - 1]);
            (keys[place], order[place]) = (key, row);
        }
    }
}
