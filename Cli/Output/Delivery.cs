using GpuEstim.Cli.Journals;
using GpuEstim.Cli.Options;
using GpuEstim.Estimators.Figures;

namespace GpuEstim.Cli.Output;

/// <summary>Prints a fit, and writes the files that were asked for.</summary>
internal static class Delivery
{
    public static ExitStatus Deliver(Report report, Arguments given, Terminal terminal)
    {
        // Printing comes first, so that a failed write cannot lose an hour's fit.
        Print(report, given.Has(OutputFlags.Json), terminal);
        foreach (string path in given.All(OutputFlags.File))
            Destinations.WriteText(path, ResultFor(path, report));
        foreach (string path in given.All(OutputFlags.SaveRows))
            OutputFile.Write(path, stream => CsvReport.Rows(report.Fit.RowValues(), stream));
        foreach (string path in given.All(OutputFlags.Plot))
            Draw(report.Fit.Figures(), path, terminal);
        return report.Status;
    }

    private static void Print(Report report, bool asJson, Terminal terminal)
    {
        terminal.Output.Write(asJson ? JsonReport.Write(report) : TextReport.Write(report));
        terminal.Output.Flush();

        // A person may never read the output, so its warnings go to the log as well.
        bool failedUnwatched = !report.Fit.Converged && !terminal.IsInteractive();
        if (!asJson && !failedUnwatched)
            return;
        foreach (Message warning in report.Fit.WarningMessages)
            terminal.Error.WriteLine($"warning: {warning.Text.InFlags()}");
    }

    private static string ResultFor(string path, Report report)
    {
        string format = Destinations.Extension(path);
        if (format == ".csv")
            return CsvReport.Results(report);

        string json = JsonReport.Write(report);
        if (format == ".json")
            return json;

        SavedFit[] alone = [SavedFitReader.Parse(json, path)];
        TableLayout layout = TableLayout.Whole(alone) with { ComparesWithTsls = true };
        return JournalTable.Write(alone, layout, format);
    }

    private static void Draw(IReadOnlyList<Figure> figures, string path, Terminal terminal)
    {
        if (figures.Count > 0)
            Plots.Write(figures, path);
        else
            terminal.Error.WriteLine($"warning: This fit has nothing to draw, so '{path}' was not written.");
    }
}
