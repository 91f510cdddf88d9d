namespace GpuEstim.Estimators.Numerics;

/// <summary>Where a column's values lie, and how they spread.</summary>
internal static class ColumnStatistics
{
    private const double NormalInterquartileRange = 1.349;

    public static double[] Centred(this double[] column)
    {
        double mean = column.Average();
        return column.Map(value => value - mean);
    }

    public static double StandardDeviation(this double[] column)
    {
        if (column.Length < 2)
            return 0;
        return Columns.RootMeanSquare(column.Centred()) * Math.Sqrt(column.Length / (column.Length - 1.0));
    }

    /// <summary>By linear interpolation between order statistics, as R and NumPy do.</summary>
    public static double[] Quantiles(this double[] column, params double[] levels)
    {
        int last = column.Length - 1;
        int[] ranks = new int[2 * levels.Length];
        for (int k = 0; k < levels.Length; k++)
        {
            ranks[2 * k] = (int)(levels[k] * last);
            ranks[2 * k + 1] = Math.Min(ranks[2 * k] + 1, last);
        }

        double[] values = OrderStatistics.At(column, ranks);
        double[] quantiles = new double[levels.Length];
        for (int k = 0; k < levels.Length; k++)
        {
            double below = values[2 * k];
            double above = values[2 * k + 1];
            double fraction = levels[k] * last - ranks[2 * k];
            quantiles[k] = below + fraction * (above - below);
        }

        return quantiles;
    }

    /// <summary>The standard deviation, or less where the quartiles show that outliers inflate it.</summary>
    public static double Spread(this double[] column)
    {
        double[] quartiles = column.Quantiles(0.25, 0.75);
        double range = quartiles[1] - quartiles[0];
        double deviation = column.StandardDeviation();
        return range > 0 ? Math.Min(deviation, range / NormalInterquartileRange) : deviation;
    }

    /// <summary>The number of distinct values, counting no further than <paramref name="enough"/>.</summary>
    public static int DistinctUpTo(this double[] column, int enough)
    {
        List<double> seen = [];
        for (int i = 0; i < column.Length && seen.Count < enough; i++)
        {
            if (!seen.Contains(column[i]))
                seen.Add(column[i]);
        }

        return seen.Count;
    }
}
