using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Cli.Output;

/// <summary>Fits in columns, with each standard error in brackets under its estimate.</summary>
internal static class JournalTable
{
    private static readonly (string Title, string Label)[] Labels =
    [
        ("Two-stage", "2SLS"),
        ("Ordinary", "OLS"),
        ("Nonlinear", "NLS"),
        ("Dominguez", "DL"),
        ("Optimal instruments by nearest", "k-NN IV"),
        ("Optimal instruments by kernel", "Kernel IV"),
        ("Efficient smooth", "Eff. SMD"),
        ("Weighted", "WSLS"),
        ("Two-step local", "Local GMM"),
        ("Local exponential", "ET"),
        ("Local continuous", "CUE"),
        ("Local Hellinger", "Hellinger"),
        ("Local empirical", "SEL"),
        ("Local Cressie", "Local CR"),
        ("Tests", "Weak IV"),
    ];

    /// <param name="fits">One for each column.</param>
    /// <param name="headings">Their headings, if not the methods' names.</param>
    /// <param name="digits">Significant digits of the smallest standard error in a row.</param>
    /// <param name="format">.csv, .md, .tex, or anything else for plain text.</param>
    public static string Write(SavedFit[] fits, string[]? headings, int digits, string format)
    {
        Grid grid = new([
            "",
            .. fits.Select((fit, k) => headings?[k] ?? (fits.Length > 1 ? $"({k + 1}) " : "") + Label(fit)),
        ]);
        void Row(string label, Func<SavedFit, string?> cell)
        {
            if (fits.Any(fit => cell(fit) is not null))
                grid.Add([label, .. fits.Select(fit => cell(fit) ?? "")]);
        }

        foreach (
            string name in fits.SelectMany(fit =>
                    fit.Coefficients.Select(estimate => estimate.Name).Prepend(fit.Normalized)
                )
                .OfType<string>()
                .Distinct()
        )
        {
            SavedFit.Estimate? Of(SavedFit fit) => Array.Find(fit.Coefficients, estimate => estimate.Name == name);
            double? precision = fits.Select(fit => Of(fit)?.StdError).Where(error => error > 0).Min();

            // A spreadsheet would read (0.5) as −0.5 and a starred number as a formula, so CSV has plain numbers.
            bool plain = format == ".csv";
            Row(name, fit => fit.Normalized == name ? "1"
                : Of(fit) is { Value: { } value } estimate
                    ? Numbers.To(value, precision, digits) + (plain ? "" : Stars(estimate))
                : null);
            Row(plain ? $"{name} std. error" : "", fit => Of(fit)?.StdError is { } error
                    ? plain
                        ? Numbers.To(error, precision, digits)
                        : $"({Numbers.To(error, precision, digits)})"
                    : null);
        }

        foreach (
            (string parameter, string test, double level) in fits.SelectMany(fit =>
                    fit.ConfidenceSets.Select(set => (fit.Parameter ?? "", set.Name, fit.Level))
                )
                .Distinct()
        )
        {
            Row($"{Numbers.Percent(level)} set for {parameter}, {test}", fit =>
                (fit.Parameter, fit.Level) == (parameter, level)
                && Array.Find(fit.ConfidenceSets, set => set.Name == test) is { } set
                    ? Numbers.Set([
                        .. set.Pieces.Select(piece => new Interval(
                            piece[0] ?? double.NegativeInfinity,
                            piece[1] ?? double.PositiveInfinity
                        )),
                    ])
                    : null
            );
        }

        grid.AddRule();
        Row("Observations", fit => format == ".csv" ? Column.Format(fit.N) : Wording.Count(fit.N));
        Row("Bandwidth", fit =>
            fit.Bandwidth.Length == 0
                ? null
                : string.Join(", ", fit.Bandwidth.Distinct().Select(bandwidth => Numbers.General(bandwidth, 3)))
        );
        Row("Standard errors", fit => fit.Se);
        Row("Clusters", fit => fit.Clusters is { } clusters ? Column.Format(clusters) : null);
        Row("First-stage F", fit => fit.FirstStageF is { } f ? Numbers.To(f, 1, 3) : null);
        foreach (
            (string name, string? hypothesis) in fits.SelectMany(fit =>
                    fit.Tests.Select(test => (test.Name, test.Hypothesis))
                )
                .Distinct()
        )
            Row($"p-value, {name}: {hypothesis}", fit =>
                Array.Find(fit.Tests, test => (test.Name, test.Hypothesis) == (name, hypothesis))?.PValue is { } p
                    ? Numbers.PValue(p)
                    : null
            );
        Row("Converged", fit => fit.Converged ? null : "NO");

        string[] notes = fits.Any(fit => fit.Coefficients.Any(estimate => estimate.StdError > 0))
            ? ["Standard errors in brackets. * p < 0.10, ** p < 0.05, *** p < 0.01."]
            : [];
        return format switch
        {
            ".csv" => grid.AsCsv(),
            ".md" => grid.AsMarkdown() + string.Concat(notes.Select(note => $"\n{Grid.Markdown(note)}\n")),
            ".tex" => grid.AsLatex(notes),
            _ => grid.AsText() + string.Concat(notes.Select(note => $"\n{note}\n")),
        };
    }

    private static string Label(SavedFit fit) =>
        (
            Array.Find(Labels, pair => fit.Title?.StartsWith(pair.Title, StringComparison.Ordinal) == true).Label
            ?? fit.Method.ToUpperInvariant()
        ) + (fit.Title?.Split(", quantile ") is [_, string level] ? $" q={level}" : "");

    private static string Stars(SavedFit.Estimate estimate) =>
        estimate is { Value: { } value, StdError: > 0 and double error }
            ? (2 * Distributions.NormalTail(Math.Abs(value / error))) switch
            {
                < 0.01 => "***",
                < 0.05 => "**",
                < 0.1 => "*",
                _ => "",
            }
            : "";
}
