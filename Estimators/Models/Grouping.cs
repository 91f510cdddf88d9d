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
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        foreach (double value in key)
        {
            if (!double.IsInteger(value))
                return null;
            if (value < low)
                low = value;
            if (value > high)
                high = value;
        }

        if (key.Length == 0 || high - low > MostSlotsPerRow * (double)key.Length)
            return null;

        int[] groupOfSlot = new int[(int)(high - low) + 1];
        foreach (double value in key)
            groupOfSlot[(int)(value - low)] = 1;

        int count = 0;
        for (int slot = 0; slot < groupOfSlot.Length; slot++)
        {
            int taken = groupOfSlot[slot];
            groupOfSlot[slot] = count;
            count += taken;
        }

        int[] groups = new int[key.Length];
        for (int i = 0; i < key.Length; i++)
            groups[i] = groupOfSlot[(int)(key[i] - low)];
        return new(groups, count);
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
