namespace GpuEstim.Estimators.Numerics;

/// <summary>The values that a sorted column would have at a few places, found in linear time by quickselect.</summary>
internal static class OrderStatistics
{
    /// <summary>The ranks count from 0, and may come in any order.</summary>
    public static double[] At(double[] column, int[] ranks)
    {
        // As whole numbers all values have an order, NaN too.
        long[] keys = GC.AllocateUninitializedArray<long>(column.Length);
        for (int i = 0; i < keys.Length; i++)
            keys[i] = FlipNegative(BitConverter.DoubleToInt64Bits(column[i]));
        Settle(keys, 0, keys.Length, ranks);
        return Columns.Of(ranks.Length, k => BitConverter.Int64BitsToDouble(FlipNegative(keys[ranks[k]])));
    }

    // The bits of negative numbers run backwards. This turns them round, and undoes itself.
    private static long FlipNegative(long bits) => bits ^ ((bits >> 63) & long.MaxValue);

    // Puts in place those of the ranks that lie in a range of the keys.
    private static void Settle(long[] keys, int first, int end, int[] ranks)
    {
        while (end - first > 1 && AnyWithin(ranks, first, end))
        {
            long pivot = keys[first + (int)(Sampling.Uniform(0, first, end) * (end - first))];
            int split = first + MoveToFront(keys.AsSpan(first..end), pivot, withEqual: false);
            if (split > first)
                Settle(keys, first, split, ranks);
            else
                split += MoveToFront(keys.AsSpan(first..end), pivot, withEqual: true);
            first = split;
        }
    }

    private static bool AnyWithin(int[] ranks, int first, int end)
    {
        foreach (int rank in ranks)
        {
            if (rank >= first && rank < end)
                return true;
        }

        return false;
    }

    // Counts the keys below the pivot as it moves them. Every key is swapped, since a branch would often mispredict.
    private static int MoveToFront(Span<long> keys, long pivot, bool withEqual)
    {
        int count = 0;
        for (int k = 0; k < keys.Length; k++)
        {
            long key = keys[k];
            keys[k] = keys[count];
            keys[count] = key;
            bool belongs = key < pivot | (withEqual & key == pivot);
            count += belongs ? 1 : 0;
        }

        return count;
    }
}
