using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Models;

/// <summary>Rows numbered by the group that they belong to, in the order of the groups' values.</summary>
internal sealed record Grouping(int[] OfRow, int Count)
{
    public static Grouping Of(IReadOnlyList<double[]> keys)
    {
        int[] order = Ordering.ByColumns(keys),
            groups = new int[order.Length];
        int count = 1;
        for (int k = 1; k < order.Length; k++)
        {
            for (int c = 0; c < keys.Count; c++)
            {
                if (keys[c][order[k]] != keys[c][order[k - 1]])
                    (count, c) = (count + 1, keys.Count);
            }

            groups[order[k]] = count - 1;
        }

        return new(groups, count);
    }

    public double[] AsColumn() => Array.ConvertAll(OfRow, group => (double)group);

    public double[] Totals(double[] column)
    {
        double[] totals = new double[Count];
        for (int i = 0; i < column.Length; i++)
            totals[OfRow[i]] += column[i];
        return totals;
    }
}
