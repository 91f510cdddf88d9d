using GpuEstim.Cli.Journals;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Commands;

/// <summary>Sets saved fits side by side.</summary>
internal static class TableCommand
{
    private const string Example = "gpuestim table sel.json tsls.json --output table.tex";
    private const int MostDigits = 12;

    private static readonly Flag Files = new(
        "--output",
        "FILE",
        "Write the table as .csv, .md or .tex instead of printing it."
    );
    private static readonly Flag Names = new(
        "--names",
        "A,B...",
        "The column headings; the methods' names unless given."
    );
    private static readonly Flag Digits = new(
        "--digits",
        "N",
        "Significant digits of the standard errors; 3 unless given."
    );
    private static readonly Flag Keep = new(
        "--keep",
        "NAMES",
        "Show only these coefficients, in this order. A factor's name stands for its levels, and * for any text."
    );
    private static readonly Flag Drop = new("--drop", "NAMES", "Leave out these coefficients, named as for --keep.");
    private static readonly Flag Label = new(
        "--label",
        "NAME=TEXT",
        "Words to show for a coefficient, an absorbed effect, or a column of weights or clusters. Repeat for more."
    );

    public static Subcommand Definition =>
        new("table", "Set saved fits side by side, as journals do.", Example)
        {
            Operands = [new("files", "Results saved with --output NAME.json or --json.")],
            TakesMany = true,
            OwnFlags = [Files, Names, Keep, Drop, Label, Digits],
            Run = Run,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        new Destinations(given.Operands).Check(given[Files], ".csv", ".md", ".tex");
        SavedFit[] fits = Array.ConvertAll(given.Operands, SavedFitReader.Read);
        TableLayout layout = LayoutOf(fits, given);
        if (!given.Has(Files))
            terminal.Output.Write(JournalTable.Write(fits, layout, ".txt"));
        foreach (string path in given.All(Files))
            Destinations.WriteText(path, JournalTable.Write(fits, layout, Destinations.Extension(path)));
        return ExitStatus.Done;
    }

    public static TableLayout LayoutOf(SavedFit[] fits, Arguments given)
    {
        TableLayout whole = TableLayout.Whole(fits);
        string[] headings = given[Names]?.List() ?? whole.Headings;
        Require.That(
            headings.Length == fits.Length,
            "invalid_value",
            $"{given[Names]?.Flag.Shown} has {headings.Length} headings for {fits.Length} fits. Give one each."
        );

        int digits = given[Digits]?.Integer() ?? TableLayout.UsualDigits;
        Require.That(
            digits is >= 1 and <= MostDigits,
            "invalid_value",
            $"{given[Digits]?.Flag.Shown} takes from 1 to {MostDigits}."
        );

        string[] shown = RowChoices.Shown(whole.Coefficients, given[Keep], given[Drop]);
        Dictionary<string, string> labels = given[Label] is { } items ? RowChoices.Labels(items, fits) : [];
        return new(headings, shown) { Digits = digits, Labels = labels };
    }
}
