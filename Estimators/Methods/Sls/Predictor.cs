using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A fitted index and link, for new rows.</summary>
internal sealed class Predictor(IndexFunction function, Vector theta, LinkFunction link)
{
    /// <summary>The mean outcome of each row, or null where a value is missing.</summary>
    public double?[] Means(Table table)
    {
        Column[] used = Array.ConvertAll(function.Variables, name => ColumnOf(table, name));
        bool IsComplete(int row) => Array.TrueForAll(used, column => !double.IsNaN(column.Values[row]));
        int[] complete = [.. Enumerable.Range(0, table.RowCount).Where(IsComplete)];

        double?[] predictions = new double?[table.RowCount];
        if (complete.Length == 0)
            return predictions;

        double[] means = link.At(IndexOf(table, used, complete));
        for (int k = 0; k < complete.Length; k++)
            predictions[complete[k]] = means[k];
        return predictions;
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
