using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Journals;

/// <summary>The upper part of a table: each estimate over its standard error, and confidence sets.</summary>
internal static class EstimateRows
{
    public static void AddTo(JournalTable table)
    {
        foreach (string name in table.Layout.Coefficients)
            AddEstimate(table, table.Layout.Label(name), name, fit => fit.Coefficients);
        if (table.Layout.ComparesWithTsls)
        {
            foreach (string name in table.InAnyFit(fit => fit.Tsls.Select(estimate => estimate.Name)))
                AddEstimate(table, $"{table.Layout.Label(name)}, by 2SLS", name, fit => fit.Tsls);
        }

        foreach (SetRow row in table.InAnyFit(SetRows))
        {
            string label = $"{Numbers.Percent(row.Level)} set for {table.Layout.Label(row.Parameter)}, {row.Test}";
            table.Row(label, fit => SetCell(fit, row));
        }
    }

    private static void AddEstimate(
        JournalTable table,
        string label,
        string name,
        Func<SavedFit, SavedFit.Estimate[]> among
    )
    {
        SavedFit.Estimate? In(SavedFit fit) => Array.Find(among(fit), estimate => estimate.Name == name);

        // One row has one number of decimals, set by its smallest standard error.
        IEnumerable<double?> errors = table.Fits.Select(fit => In(fit)?.StdError);
        double? precision = errors.Where(error => error > 0).Min();
        string Shown(double value) => Numbers.To(value, precision, table.Layout.Digits);

        string? Value(SavedFit fit)
        {
            if (fit.Normalized == name)
                return "1";
            if (In(fit) is not { Value: { } value } estimate)
                return null;
            return table.ForSpreadsheet ? Shown(value) : Shown(value) + Stars(estimate.PValue);
        }

        string? Error(SavedFit fit)
        {
            if (In(fit)?.StdError is not { } error)
                return null;
            return table.ForSpreadsheet ? Shown(error) : $"({Shown(error)})";
        }

        table.Row(label, Value);
        table.Row(table.ForSpreadsheet ? $"{label} std. error" : "", Error);
    }

    private static string Stars(double? pValue) =>
        pValue switch
        {
            < 0.01 => "***",
            < 0.05 => "**",
            < 0.1 => "*",
            _ => "",
        };

    private static IEnumerable<SetRow> SetRows(SavedFit fit) => fit.ConfidenceSets.Select(set => RowOf(fit, set));

    private static SetRow RowOf(SavedFit fit, SavedFit.Set set) => new(fit.Parameter ?? "", set.Name, fit.Level);

    private static string? SetCell(SavedFit fit, SetRow row)
    {
        SavedFit.Set? set = Array.Find(fit.ConfidenceSets, candidate => RowOf(fit, candidate) == row);
        return set is null ? null : Numbers.Set(set.Intervals());
    }

    private sealed record SetRow(string Parameter, string Test, double Level);
}
