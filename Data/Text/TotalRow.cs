namespace GpuEstim.Data.Text;

/// <summary>Spots a last row that sums up the others.</summary>
internal static class TotalRow
{
    private const string Code = "total_row";
    private const int LeastRows = 10;

    // A printed total is the sum of the values before they were rounded.
    private const double RoundingShare = 1e-3;

    /// <param name="label">The row's first cell.</param>
    /// <param name="columns">Those that were kept.</param>
    /// <param name="place">Where a user finds the row.</param>
    public static Message? Warning(string label, Column[] columns, string place)
    {
        label = label.Trim();
        if (label.ToUpperInvariant() is "TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM" or "MEAN" or "AVERAGE")
        {
            return new(
                Code,
                $"{place} begins with '{label}', and was read as an observation. Remove it if it sums up the others."
            );
        }

        if (Array.Find(columns, EndsInItsSum) is not { } summed)
            return null;
        return new(
            Code,
            $"{place} holds the sum of column '{summed.Name}', and was read as an observation. "
                + $"Remove it if it is a total."
        );
    }

    // Small counts and dummies can match by chance, so the total must also stand clear of every other value.
    private static bool EndsInItsSum(Column column)
    {
        if (column.Levels is not null || column.Values.Length <= LeastRows)
            return false;

        double last = column.Values[^1];
        double sum = 0;
        foreach (double value in column.Values.AsSpan(..^1))
        {
            if (2 * Math.Abs(value) >= Math.Abs(last))
                return false;
            if (!double.IsNaN(value))
                sum += value;
        }

        return Math.Abs(last - sum) < RoundingShare * Math.Abs(last);
    }
}
