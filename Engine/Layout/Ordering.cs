using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>Stable sorting of rows, on the threads of the current run.</summary>
internal static class Ordering
{
    // What ranking a sorted row costs, in pair terms.
    private const double RankingCost = 8;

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
    public static double[] Midranks(double[] values)
    {
        int[] order = ByColumns([values]);
        double[] ranks = GC.AllocateUninitializedArray<double>(values.Length);
        Workers.Current.ForRows(order.Length, RankingCost, (first, end) => RankRuns(values, order, first, end, ranks));
        return ranks;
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
