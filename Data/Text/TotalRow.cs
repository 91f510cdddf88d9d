namespace GpuEstim.Data.Text;

/// <summary>Spots a last row that sums up the others.</summary>
internal static class TotalRow
{
    private const int LeastRows = 10;

    /// <param name="label">The row's first cell.</param>
    /// <param name="columns">Those that were kept.</param>
    /// <param name="place">Where a user finds the row.</param>
    public static Message[] Warn(string label, Column[] columns, string place) =>
        label.Trim().ToUpperInvariant() is "TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM" or "MEAN" or "AVERAGE"
            ?
            [
                new(
                    "total_row",
                    $"{place} begins with '{label.Trim()}', and was read as an observation. Remove it if it sums up the others."
                ),
            ]
        : Array.Find(columns, EndsInItsSum) is { } summed
            ?
            [
                new(
                    "total_row",
                    $"{place} holds the sum of column '{summed.Name}', and was read as an observation. Remove it if it is a total."
                ),
            ]
        : [];

    // Small counts and dummies can match by chance, so the total must also stand clear of every other value.
    private static bool EndsInItsSum(Column column)
    {
        if (column.Levels is not null || column.Values.Length <= LeastRows)
            return false;
        double sum = 0,
            last = column.Values[^1];
        foreach (double value in column.Values.AsSpan(..^1))
        {
            if (2 * Math.Abs(value) >= Math.Abs(last))
                return false;
            sum += double.IsNaN(value) ? 0 : value;
        }

        return Math.Abs(last - sum) < 1e-3 * Math.Abs(last);
    }
}
