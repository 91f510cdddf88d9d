namespace GpuEstim.Engine.Layout;

/// <summary>A stable sort of keys and their rows on one thread, most significant digit first.</summary>
internal static class RadixSort
{
    private const int LongestInsertionRun = 24;
    private const int MostDigitBits = 12;
    private const ulong SignBit = 1UL << 63;

    /// <summary>A key whose unsigned order is the numeric order of the values.</summary>
    [MethodImpl(Inline)]
    public static ulong Key(double value)
    {
        // Adding zero merges −0 with +0.
        ulong bits = BitConverter.DoubleToUInt64Bits(value + 0.0);

        // Flip the sign bit, and every bit of a negative number.
        ulong onesIfNegative = (ulong)((long)bits >> 63);
        return bits ^ (onesIfNegative | SignBit);
    }

    [MethodImpl(HotLoop)]
    public static void Sort(Span<ulong> keys, Span<int> order, Span<ulong> spareKeys, Span<int> spareOrder)
    {
        if (keys.Length > LongestInsertionRun)
            SortRoughly(keys, order, spareKeys, spareOrder);
        InsertionSort(keys, order);
    }

    // Leaves only short runs out of order. The buckets are fitted to the range of the keys at each level.
    [MethodImpl(HotLoop)]
    private static void SortRoughly(Span<ulong> keys, Span<int> order, Span<ulong> spareKeys, Span<int> spareOrder)
    {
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
        int digitBits = Math.Min(int.Log2(keys.Length) + 1, MostDigitBits);
        int rangeBits = (int)ulong.Log2(high - low) + 1;
        int shift = Math.Max(rangeBits - digitBits, 0);

        // Count the buckets, and add the counts up to find where each begins.
        Span<int> places = stackalloc int[(int)((high - low) >> shift) + 2];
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
        foreach (int end in places)
        {
            int count = end - first;
            if (count > LongestInsertionRun)
                SortRoughly(keys[first..end], order[first..end], spareKeys[..count], spareOrder[..count]);
            first = end;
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
