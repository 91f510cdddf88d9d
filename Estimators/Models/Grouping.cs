using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Models;

/// <summary>Rows numbered by the group that they belong to, in the order of the groups' values.</summary>
internal sealed record Grouping(int[] OfRow, int Count)
{
    // Whole numbers are looked up in a table, if it need not be many times longer than the rows.
    private const int MostSlotsPerRow = 4;

    /// <summary>One group for each combination of the keys' values.</summary>
    public static Grouping Of(IReadOnlyList<double[]> keys)
    {
        Grouping groups = OfOne(keys[0]);
        for (int c = 1; c < keys.Count && groups.Count < groups.OfRow.Length; c++)
            groups = groups.SplitBy(OfOne(keys[c]));
        return groups;
    }

    public double[] AsColumn() => Array.ConvertAll(OfRow, group => (double)group);

    public double[] Totals(double[] column)
    {
        double[] totals = new double[Count];
        for (int i = 0; i < column.Length; i++)
            totals[OfRow[i]] += column[i];
        return totals;
    }

    /// <summary>The first row of each group.</summary>
    public int[] FirstRows()
    {
        int[] first = new int[Count];
        for (int i = OfRow.Length - 1; i >= 0; i--)
            first[OfRow[i]] = i;
        return first;
    }

    private static Grouping OfOne(double[] key) => ByLookup(key) ?? BySorting(key);

    // Null unless the values are whole numbers that lie close together.
    private static Grouping? ByLookup(double[] key)
    {
        if (WholeRange.Of(key) is not { } range || range.High - range.Low > MostSlotsPerRow * (double)key.Length)
            return null;

        // Each row holds its slot first, and then its group. Threads that mark one slot all write the same.
        int[] groups = GC.AllocateUninitializedArray<int>(key.Length);
        int[] groupOfSlot = new int[(int)(range.High - range.Low) + 1];
        void MarkSlots(int first, int end)
        {
            for (int i = first; i < end; i++)
            {
                int slot = double.ConvertToIntegerNative<int>(key[i] - range.Low);
                groups[i] = slot;
                if (groupOfSlot[slot] == 0)
                    groupOfSlot[slot] = 1;
            }
        }

        void LookUpSlots(int first, int end)
        {
            for (int i = first; i < end; i++)
                groups[i] = groupOfSlot[groups[i]];
        }

        Workers.Current.ForRows(key.Length, rowCost: 2, MarkSlots);
        int count = NumberMarkedSlots(groupOfSlot);
        if (count < groupOfSlot.Length)
            Workers.Current.ForRows(key.Length, rowCost: 1, LookUpSlots);
        return new(groups, count);
    }

    // Replaces each mark by the count of those before it, and gives the count of all.
    private static int NumberMarkedSlots(int[] groupOfSlot)
    {
        int count = 0;
        for (int slot = 0; slot < groupOfSlot.Length; slot++)
        {
            int taken = groupOfSlot[slot];
            groupOfSlot[slot] = count;
            count += taken;
        }

        return count;
    }

    private static Grouping BySorting(double[] key)
    {
        int[] order = Ordering.ByColumns([key]);
        int[] groups = new int[key.Length];
        int count = 0;
        double previous = double.NaN;
        foreach (int row in order)
        {
            if (key[row] != previous)
                count++;
            previous = key[row];
            groups[row] = count - 1;
        }

        return new(groups, count);
    }

    // Both counts are at most the limit on rows, whose square a double holds exactly.
    private Grouping SplitBy(Grouping other)
    {
        double[] pairs = new double[OfRow.Length];
        for (int i = 0; i < pairs.Length; i++)
            pairs[i] = (double)OfRow[i] * other.Count + other.OfRow[i];
        return OfOne(pairs);
    }
}
