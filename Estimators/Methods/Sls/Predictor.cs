using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A fitted index and link, for new rows.</summary>
internal sealed class Predictor(IndexFunction function, Vector theta, LinkFunction link, Estimator settings)
{
    // In bandwidths. A row of the data themselves is never out of range.
    private const double Rounding = 1e-9;

    /// <summary>The mean outcome of each row, or null where a value is missing.</summary>
    public double?[] Means(Table table)
    {
        (int[] rows, double[] index) = IndexOfCompleteRows(table);
        double[] means = rows.Length == 0 ? [] : link.At(index);
        double?[] predictions = new double?[table.RowCount];
        for (int k = 0; k < rows.Length; k++)
            predictions[rows[k]] = means[k];
        return predictions;
    }

    /// <summary>The rows whose index lies outside the range that the link was fitted on.</summary>
    public int[] RowsOutOfRange(Table table)
    {
        (int[] rows, double[] index) = IndexOfCompleteRows(table);
        double slack = Rounding * link.Bandwidth;
        double lowest = link.Support.Lowest - slack;
        double highest = link.Support.Highest + slack;
        return [.. rows.Where((_, k) => index[k] < lowest || index[k] > highest)];
    }

    /// <summary>The warning for <see cref="RowsOutOfRange"/>, or null if there are none.</summary>
    public Message? RangeWarning(Table table)
    {
        int[] rows = RowsOutOfRange(table);
        if (rows.Length == 0)
            return null;
        return new(
            "prediction_out_of_range",
            $"The index lies outside the range of the data in {Wording.Rows(rows.Length)} of the new data, first on "
                + $"{table.Locate(rows[0])}. The link is unknown there and was held flat, so do not rely on those "
                + $"predictions."
        );
    }

    private (int[] Rows, double[] Index) IndexOfCompleteRows(Table source)
    {
        // Lags are taken within the new rows.
        PreparedColumns prepared = new(source, settings.Time, settings.Panel);
        if (Array.Exists(function.Variables, name => source.Find(name) is null))
            prepared.Add(function.Variables);
        Table table = prepared.Table;

        Column[] used = Array.ConvertAll(function.Variables, name => ColumnOf(table, name));
        bool IsComplete(int row) => Array.TrueForAll(used, column => !double.IsNaN(column.Values[row]));
        int[] rows = [.. Enumerable.Range(0, table.RowCount).Where(IsComplete)];
        return (rows, rows.Length == 0 ? [] : IndexOf(table, used, rows));
    }

    // A factor is coded as it was in the fit.
    private Column ColumnOf(Table table, string name)
    {
        Column? column = table.Find(name);
        Require.That(
            column is not null,
            "unknown_column",
            $"The new data have no column '{name}', which the index uses. Add it to them."
        );
        return column with { SourceLevels = function.Table[column.Name].Levels };
    }

    private double[] IndexOf(Table table, Column[] used, int[] rows)
    {
        double[] index = function.On(table.Select(used, rows)).Values(theta);
        int place = Columns.FirstNonFinite(index);
        if (place >= 0)
        {
            throw new InputException(
                "not_finite",
                $"The index is not finite on {table.Locate(rows[place])} of the new data. Correct or remove that row."
            );
        }

        return index;
    }
}
