using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>Sets of rows that must not share an anchor, however few their rows are.</summary>
internal static class Strata
{
    // A variable with more values than this is taken for continuous.
    private const int MostLevels = 32;

    private const int MostCombinations = 1024;

    /// <summary>
    /// The cells of the exact columns, in their order, each cut by the combinations of the discrete variables. Where
    /// those are too many, it is cut by the rarest level that each row has.
    /// </summary>
    public static Grouping Of(KernelSpace space)
    {
        List<double[]> keys = [];
        if (space.Groups is not null)
            keys.Add(space.Groups);

        double[][] discrete = [.. space.Values.Select(LevelsOf).OfType<double[]>()];
        if (discrete.Length > 0)
        {
            Grouping combinations = Grouping.Of(discrete);
            keys.Add(combinations.Count <= MostCombinations ? combinations.AsColumn() : RarestLevels(discrete));
        }

        return keys.Count == 0 ? new(new int[space.Rows], 1) : Grouping.Of(keys);
    }

    // A variable that is constant in most rows, such as the product with a rare dummy, has three levels: below that
    // value, at it, and above it. Null if the variable has no levels.
    private static double[]? LevelsOf(double[] column)
    {
        if (column.DistinctUpTo(MostLevels + 1) <= MostLevels)
            return column;
        return Majority(column) is { } usual ? column.Map(value => Math.Sign(value - usual)) : null;
    }

    // The value of over half the rows, if there is one. Only such a value can outlast a cancelling of unequal pairs.
    private static double? Majority(double[] column)
    {
        double leader = 0;
        int lead = 0;
        foreach (double value in column)
        {
            if (lead == 0)
                leader = value;
            lead += value == leader ? 1 : -1;
        }

        return column.AsSpan().Count(leader) > column.Length / 2 ? leader : null;
    }

    // For each row, a number that tells the variable and its level.
    private static double[] RarestLevels(double[][] discrete)
    {
        int rows = discrete[0].Length;
        double[] ones = Columns.Constant(rows, 1);
        double[] fewest = Columns.Constant(rows, double.PositiveInfinity);
        double[] rarest = new double[rows];
        for (int c = 0; c < discrete.Length; c++)
        {
            Grouping levels = Grouping.Of([discrete[c]]);
            double[] sizes = levels.Totals(ones);
            for (int row = 0; row < rows; row++)
            {
                int level = levels.OfRow[row];
                if (sizes[level] >= fewest[row])
                    continue;
                fewest[row] = sizes[level];
                rarest[row] = c * MostLevels + level;
            }
        }

        return rarest;
    }
}
