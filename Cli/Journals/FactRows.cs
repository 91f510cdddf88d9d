using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Journals;

/// <summary>The lower part of a table: what each fit held constant, its sample, and its tests.</summary>
internal static class FactRows
{
    public static void AddTo(JournalTable table)
    {
        AddSpecification(table);
        table.Row("Observations", fit => Count(table, fit.N));
        table.Row("Bandwidth", Bandwidths);
        AddVariance(table);
        AddDiagnostics(table);
        AddTests(table);
        table.Row("Converged", fit => fit.Converged ? null : "NO");
    }

    private static void AddSpecification(JournalTable table)
    {
        TableLayout layout = table.Layout;
        string? Hidden(SavedFit fit)
        {
            int hidden = fit.Names().Except(layout.Coefficients).Count();
            return hidden == 0 ? null : Count(table, hidden);
        }

        table.Row("Coefficients not shown", Hidden, otherwise: "0");
        foreach (string effect in table.InAnyFit(fit => fit.Absorbed.Select(group => group.Name)))
        {
            bool Absorbs(SavedFit fit) => Array.Exists(fit.Absorbed, group => group.Name == effect);
            table.Row($"{layout.Label(effect)} fixed effects", fit => Absorbs(fit) ? "Yes" : null, otherwise: "No");
        }

        // A result of the first release does not say whether it was weighted, so no cell says that it was not.
        table.Row("Weights", fit => fit.Weights is null ? null : layout.Label(fit.Weights));
    }

    private static void AddVariance(JournalTable table)
    {
        string? Clusters(SavedFit fit)
        {
            if (fit.ClusterColumns.Length > 0)
                return Joined(fit.ClusterColumns.Select(group => Count(table, group.Levels)), " and ");
            return fit.Clusters is { } clusters ? Count(table, clusters) : null;
        }

        string? ClusterNames(SavedFit fit) =>
            Joined(fit.ClusterColumns.Select(group => table.Layout.Label(group.Name)), " and ");

        table.Row("Standard errors", fit => VarianceWording.Of(fit.Se, fit.Clusters, fit.HacLags, fit.Periods < fit.N));
        table.Row("Clustered by", ClusterNames);
        table.Row("Clusters", Clusters);
    }

    private static void AddDiagnostics(JournalTable table)
    {
        void StatisticRow(string label, Func<SavedFit, double?> statistic) =>
            table.Row(label, fit => statistic(fit) is { } value ? Numbers.Statistic(value) : null);
        void StrengthRow(string name) =>
            StatisticRow(DiagnosticWording.Label(name), fit => fit.Diagnostic(name)?.Statistic);
        void PValueRow(string name, string label) =>
            table.Row($"p-value, {label}", fit => PValue(fit.Diagnostic(name)?.PValue));

        // weakiv's own F is not the effective F of the diagnostics, so the two never share a row.
        bool hasEffectiveF = table.Fits.Any(fit => fit.Diagnostic("first_stage_f") is not null);
        StrengthRow("first_stage_f");
        StatisticRow(hasEffectiveF ? "First-stage F, homoskedastic" : "First-stage F", fit => fit.FirstStageF);
        StrengthRow("kernel_f");
        PValueRow("overidentification", "Hansen's J");
        if (table.Layout.ComparesWithTsls)
        {
            PValueRow("endogeneity", "Wu-Hausman");
            PValueRow("against_tsls", "against 2SLS");
        }
    }

    private static void AddTests(JournalTable table)
    {
        static string Label(SavedFit.Test test) => $"p-value, {test.Name}: {test.Hypothesis}";
        foreach (string label in table.InAnyFit(fit => fit.Tests.Select(Label)))
            table.Row(label, fit => PValue(Array.Find(fit.Tests, test => Label(test) == label)?.PValue));
    }

    private static string? Bandwidths(SavedFit fit) =>
        Joined(fit.Bandwidth.Distinct().Select(bandwidth => Numbers.General(bandwidth, 3)), ", ");

    private static string Count(JournalTable table, int count) =>
        table.ForSpreadsheet ? Column.Format(count) : Wording.Count(count);

    private static string? PValue(double? p) => p is { } known ? Numbers.PValue(known) : null;

    private static string? Joined(IEnumerable<string> texts, string separator)
    {
        string joined = string.Join(separator, texts);
        return joined == "" ? null : joined;
    }
}
