using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>The rows in the order of an effect's levels, by a stable counting sort.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="Starts">Where each level's rows start. It closes with the end.</param>
internal sealed record SortedRows(int[] Rows, int[] Starts)
{
    /// <param name="effect">Gives the levels.</param>
    /// <param name="earlier">The order to keep within a level, if not that of the rows.</param>
    public static SortedRows By(Grouping effect, int[]? earlier = null)
    {
        int[] levelOf = effect.OfRow;
        int[] starts = new int[effect.Count + 1];
        foreach (int level in levelOf)
            starts[level + 1]++;
        Accumulate(starts);

        int[] next = starts[..^1];
        int[] sorted = GC.AllocateUninitializedArray<int>(levelOf.Length);
        for (int k = 0; k < sorted.Length; k++)
        {
            int row = earlier is null ? k : earlier[k];
            sorted[next[levelOf[row]]++] = row;
        }

        return new(sorted, starts);
    }

    /// <summary>The rows by the first effect, then by the second, and so on.</summary>
    public static int[] ByAll(Grouping[] effects)
    {
        int[] order = By(effects[^1]).Rows;
        for (int e = effects.Length - 2; e >= 0; e--)
            order = By(effects[e], order).Rows;
        return order;
    }

    /// <summary>Turns counts into their running totals.</summary>
    public static void Accumulate(int[] counts)
    {
        for (int k = 1; k < counts.Length; k++)
            counts[k] += counts[k - 1];
    }

    public ReadOnlySpan<int> Of(int level) => Rows.AsSpan(Starts[level], Starts[level + 1] - Starts[level]);
}
