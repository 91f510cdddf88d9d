using System.Buffers;

namespace GpuEstim.Engine.Layout;

/// <summary>Stable sorting of rows. A single-index search sorts at every step, so this is a radix sort.</summary>
internal static class Ordering
{
    private const int LongestInsertionRun = 24;
    private const int MostDigitBits = 11;
    private const ulong SignBit = 1UL << 63;

    /// <summary>0, 1, …, count − 1.</summary>
    public static int[] Identity(int count)
    {
        int[] order = new int[count];
        for (int i = 0; i < order.Length; i++)
            order[i] = i;
        return order;
    }

    /// <summary>The rows in lexicographic order of the columns.</summary>
    public static int[] ByColumns(IReadOnlyList<double[]> columns)
    {
        // The sort is stable, so the column that is sorted last counts most.
        int[] order = Identity(columns[0].Length);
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
        int first = 0;
        while (first < order.Length)
        {
            // A run of equal values shares the mean of the ranks first + 1 to end.
            int end = first + 1;
            while (end < order.Length && values[order[end]] == values[order[first]])
                end++;
            for (int k = first; k < end; k++)
                ranks[order[k]] = 0.5 * (first + end + 1);
            first = end;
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
            // Adding zero merges −0 with +0.
            ulong bits = BitConverter.DoubleToUInt64Bits(values[order[k]] + 0.0);

            // Flipping the sign bit, and every bit of a negative number, makes unsigned order match numeric order.
            ulong onesIfNegative = (ulong)((long)bits >> 63);
            keys[k] = bits ^ (onesIfNegative | SignBit);
        }

        Sort(keys.AsSpan(0, n), order, spareKeys: keys.AsSpan(n, n), spareOrder: spare.AsSpan(0, n));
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

        ulong low = ulong.MaxValue;
        ulong high = 0;
        foreach (ulong key in keys)
        {
            low = Math.Min(low, key);
            high = Math.Max(high, key);
        }

        if (low == high)
            return;

        // A key's bucket is the leading bits of key − low. There are about as many buckets as keys.
        int digitBits = Math.Min(int.Log2(keys.Length), MostDigitBits);
        int rangeBits = (int)ulong.Log2(high - low) + 1;
        int shift = Math.Max(rangeBits - digitBits, 0);

        // Count the buckets, and add the counts up to find where each begins.
        Span<int> places = stackalloc int[(1 << digitBits) + 1];
        foreach (ulong key in keys)
            places[(int)((key - low) >> shift) + 1]++;
        for (int bucket = 1; bucket < places.Length; bucket++)
            places[bucket] += places[bucket - 1];

        // Deal the keys out. That moves each bucket's place to its end.
        for (int k = 0; k < keys.Length; k++)
        {
            int bucket = (int)((keys[k] - low) >> shift);
            int place = places[bucket];
            places[bucket]++;
            spareKeys[place] = keys[k];
            spareOrder[place] = order[k];
        }

        spareKeys.CopyTo(keys);
        spareOrder.CopyTo(order);

        int first = 0;
        for (int bucket = 0; first < keys.Length; bucket++)
        {
            int count = places[bucket] - first;
            if (count > 1)
                Sort(keys.Slice(first, count), order.Slice(first, count), spareKeys[..count], spareOrder[..count]);
            first += count;
        }
    }

    [MethodImpl(Inline)]
    private static void InsertionSort(Span<ulong> keys, Span<int> order)
    {
        for (int k = 1; k < keys.Length; k++)
        {
            ulong key = keys[k];
            int row = order[k];
            int place = k;
            while (place > 0 && keys[place - 1] > key)
            {
                keys[place] = keys[place - 1];
                order[place] = order[place - 1];
                place--;
            }

            keys[place] = key;
            order[place] = row;
        }
    }
}
