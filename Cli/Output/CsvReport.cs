using System.Text;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Output;

/// <summary>Results and row values as CSV, with every digit.</summary>
internal static class CsvReport
{
    private const int BufferSize = 1 << 16;

    /// <summary>A line for each estimate, test, piece of a set, prediction, diagnostic and warning.</summary>
    public static string Results(Report report)
    {
        Grid grid = new(Line.Heading);
        foreach (Line line in Asked(report).Concat(Unasked(report.Fit)))
            grid.Add(line.Cells(report.Fit.Converged));
        return grid.AsCsv();
    }

    public static void Rows(Table rows, Stream stream)
    {
        using StreamWriter writer = new(stream, new UTF8Encoding(false), BufferSize, leaveOpen: true);
        writer.NewLine = "\n";
        writer.WriteLine(string.Join(',', rows.ColumnNames.Select(Escape.ForCsv)));
        string[] cells = new string[rows.Columns.Count];
        for (int i = 0; i < rows.RowCount; i++)
        {
            for (int c = 0; c < cells.Length; c++)
                cells[c] = Cell(rows.Columns[c].Values[i]);
            writer.WriteLine(string.Join(',', cells));
        }
    }

    private static IEnumerable<Line> Asked(Report report)
    {
        FitResult fit = report.Fit;
        foreach (Coefficient coefficient in fit.Coefficients)
            yield return Line.Of("coefficient", coefficient);
        foreach (Coefficient effect in (fit as IndexFit)?.MarginalEffects ?? [])
            yield return Line.Of("marginal_effect", effect);
        foreach (TestResult test in fit.Tests)
            yield return new("test", test.Name, test.Hypothesis) { Statistic = test.Statistic, PValue = test.PValue };
        foreach (ConfidenceSet set in (fit as WeakIvResult)?.ConfidenceSets ?? [])
        {
            foreach (Interval piece in set.Intervals)
                yield return new("confidence_set", set.Test) { Interval = piece };
        }

        IReadOnlyList<double?> predictions = report.Predictions ?? [];
        for (int row = 0; row < predictions.Count; row++)
            yield return new("prediction", Column.Format(row + 1)) { Estimate = predictions[row] };
    }

    private static IEnumerable<Line> Unasked(FitResult fit)
    {
        // A script that looks up a coefficient by its name must not find two.
        foreach (Coefficient coefficient in fit.Tsls)
            yield return Line.Of("tsls", coefficient) with
            {
                Name = $"tsls:{coefficient.Name}",
            };
        foreach (Diagnostic check in fit.Diagnostics)
        {
            Line line = new("diagnostic", check.Name, check.Regressor ?? "");
            yield return line with
            {
                Statistic = check.Statistic,
                PValue = check.PValue,
            };
        }

        foreach (Message warning in fit.WarningMessages)
            yield return new("warning", warning.Code, warning.Text.InFlags());
    }

    private static string Cell(double? number) =>
        number is { } value && double.IsFinite(value) ? Column.Format(value) : "";

    private sealed record Line(string Kind, string Name, string Hypothesis = "")
    {
        public static string[] Heading =>
            [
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
            ];

        public double? Estimate { get; init; }

        public double? StandardError { get; init; }

        public double? Statistic { get; init; }

        public double? PValue { get; init; }

        public Interval? Interval { get; init; }

        public static Line Of(string kind, Coefficient coefficient) =>
            new(kind, coefficient.Name)
            {
                Estimate = coefficient.Estimate,
                StandardError = coefficient.StandardError,
                Statistic = coefficient.Estimate / coefficient.StandardError,
                PValue = coefficient.PValue,
                Interval = coefficient.Interval,
            };

        public string[] Cells(bool converged) =>
            [
                Name,
                Cell(Estimate),
                Cell(StandardError),
                Cell(Statistic),
                Cell(PValue),
                Cell(Interval?.Low),
                Cell(Interval?.High),
                Kind,
                Hypothesis,
                converged ? "TRUE" : "FALSE",
            ];
    }
}
