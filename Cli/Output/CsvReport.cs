using System.Text;

namespace GpuEstim.Cli.Output;

/// <summary>Results and row values as CSV, with every digit.</summary>
internal static class CsvReport
{
    /// <summary>One line for each coefficient, marginal effect, test, piece of a confidence set and prediction.</summary>
    public static string Results(Report report)
    {
        FitResult fit = report.Fit;
        Grid grid = new([
            "name",
            "estimate",
            "std_error",
            "statistic",
            "p_value",
            "ci_low",
            "ci_high",
            "kind",
            "hypothesis",
            "converged",
        ]);
        void Add(string kind, string name, string hypothesis, params double?[] numbers) =>
            grid.Add([
                name,
                .. numbers.Select(number => number is { } value && double.IsFinite(value) ? Column.Format(value) : ""),
                kind,
                hypothesis,
                fit.Converged ? "TRUE" : "FALSE",
            ]);
        foreach (
            (string kind, Coefficient c) in fit
                .Coefficients.Select(c => ("coefficient", c))
                .Concat((fit as IndexFit)?.MarginalEffects.Select(c => ("marginal_effect", c)) ?? [])
        )
            Add(
                kind,
                c.Name,
                "",
                c.Estimate,
                c.StandardError,
                c.Estimate / c.StandardError,
                c.PValue,
                c.Interval?.Low,
                c.Interval?.High
            );
        foreach (TestResult test in fit.Tests)
            Add("test", test.Name, test.Hypothesis, null, null, test.Statistic, test.PValue, null, null);
        foreach (
            (string test, Interval piece) in (fit as WeakIvResult)?.ConfidenceSets.SelectMany(set =>
                set.Intervals.Select(piece => (set.Test, piece))
            )
                ?? []
        )
            Add("confidence_set", test, "", null, null, null, null, piece.Low, piece.High);
        foreach ((int row, double? value) in (report.Predictions ?? []).Index())
            Add("prediction", Column.Format(row + 1), "", value, null, null, null, null, null);
        return grid.AsCsv();
    }

    public static void Rows(Table rows, Stream stream)
    {
        using StreamWriter writer = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', rows.ColumnNames.Select(Grid.CsvCell)));
        for (int i = 0; i < rows.RowCount; i++)
            writer.WriteLine(
                string.Join(
                    ',',
                    rows.Columns.Select(column =>
                        double.IsFinite(column.Values[i]) ? Column.Format(column.Values[i]) : ""
                    )
                )
            );
    }
}
