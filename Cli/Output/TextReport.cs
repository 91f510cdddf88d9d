using System.Text;

namespace GpuEstim.Cli.Output;

/// <summary>A result as the terminal shows it: tables, diagnostics, facts, and then notes and warnings.</summary>
internal static class TextReport
{
    private const int LabelWidth = 22;

    public static string Write(Report report)
    {
        FitResult fit = report.Fit;
        List<string> paragraphs = [$"{fit.Title}\n{Escape.ForTerminal(fit.Model)}\n"];
        if (!fit.Converged)
            paragraphs.Add("NOT CONVERGED: do not rely on these figures. The warnings below say why.\n");
        foreach (Grid grid in ResultGrids.Of(report))
            paragraphs.Add(grid.AsText());
        paragraphs.Add(Lines(DiagnosticWording.Of(fit)));
        paragraphs.Add(Lines(Facts.Of(report)));
        paragraphs.Add(Remarks(report));

        paragraphs.RemoveAll(paragraph => paragraph == "");
        return string.Join('\n', paragraphs);
    }

    private static string Lines(Fact[] facts)
    {
        StringBuilder text = new();
        foreach (Fact fact in facts)
        {
            if (fact.Value is not null)
                text.Append(fact.Label.PadRight(LabelWidth)).Append(Escape.ForTerminal(fact.Value)).Append('\n');
        }

        return text.ToString();
    }

    private static string Remarks(Report report)
    {
        FitResult fit = report.Fit;
        StringBuilder text = new();
        void Add(string kind, Phrase remark) =>
            text.Append(kind).Append(Escape.ForTerminal(report.Word(remark))).Append('\n');

        foreach (Phrase note in fit.NotePhrases)
            Add("Note: ", note);
        foreach (Message warning in fit.WarningMessages)
            Add("Warning: ", warning.Text);
        return text.ToString();
    }
}
