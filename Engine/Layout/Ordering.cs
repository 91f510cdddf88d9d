using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>Stable sorting of rows, on the threads of the current run.</summary>
internal static class Ordering
{
    // What ranking a sorted row costs, in pair terms.
    private const double RankingCost = 8;
    private const double ComparingCost = 4;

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
        int[] order = Identity(columns[0].Length);
        using RowSorter sorter = new(columns, order);
        sorter.Sort();
        return order;
    }

    /// <summary>Each value's midrank, counted from 1.</summary>
    public static double[] Midranks(double[] values) => Midranks(values, ByColumns([values]));

    /// <summary>The same, given an order in which the values rise.</summary>
    public static double[] Midranks(double[] values, int[] order)
    {
        double[] ranks = GC.AllocateUninitializedArray<double>(values.Length);
        Workers.Current.ForRows(order.Length, RankingCost, (first, end) => RankRuns(values, order, first, end, ranks));
        return ranks;
    }

    /// <summary>The first row of each combination of the keys' values, in the order of those.</summary>
    public static int[] FirstOfEach(double[][] keys)
    {
        int[] order = ByColumns(keys);
        return Geometry.Gather(order, RunStarts(keys, order)[..^1]);
    }

    /// <summary>The places in an order where any key changes, with 0 before them and the length after.</summary>
    public static int[] RunStarts(double[][] keys, int[] order)
    {
        // Each stripe first counts its starts, which tells the later ones where to put theirs.
        bool[] isStart = new bool[order.Length];
        int[] before = new int[Workers.Stripes(order.Length) + 1];
        Workers.Current.ForRows(order.Length, ComparingCost * keys.Length, (first, end) =>
            before[first / Workers.StripeRows + 1] = MarkStarts(keys, order, first, end, isStart)
        );
        for (int stripe = 1; stripe < before.Length; stripe++)
            before[stripe] += before[stripe - 1];

        int[] starts = new int[before[^1] + 1];
        starts[^1] = order.Length;
        Workers.Current.ForRows(order.Length, rowCost: 1, (first, end) =>
        {
            int next = before[first / Workers.StripeRows];
            for (int k = first; k < end; k++)
            {
                if (isStart[k])
                    starts[next++] = k;
            }
        });
        return starts;
    }

    // Marks the runs that begin in a stripe of the order, and counts them.
    private static int MarkStarts(double[][] keys, int[] order, int first, int end, bool[] isStart)
    {
        if (first == 0)
            isStart[0] = true;
        foreach (double[] key in keys)
        {
            for (int k = Math.Max(first, 1); k < end; k++)
                isStart[k] = isStart[k] || key[order[k]] != key[order[k - 1]];
        }

        int count = 0;
        for (int k = first; k < end; k++)
            count += isStart[k] ? 1 : 0;
        return count;
    }

    // Ranks the runs of equal values that begin in a stripe of the order.
    [MethodImpl(HotLoop)]
    private static void RankRuns(double[] values, int[] order, int stripeStart, int stripeEnd, double[] ranks)
    {
        int first = stripeStart;
        while (first > 0 && first < stripeEnd && values[order[first]] == values[order[first - 1]])
            first++;

        while (first < stripeEnd)
        {
            // A run shares the mean of the ranks first + 1 to end.
            int end = first + 1;
            while (end < order.Length && values[order[end]] == values[order[first]])
                end++;
            for (int k = first; k < end; k++)
                ranks[order[k]] = 0.5 * (first + end + 1);
            first = end;
        }
    }
}
