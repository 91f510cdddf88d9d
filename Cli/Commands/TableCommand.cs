using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Commands;

/// <summary>Sets saved fits side by side.</summary>
internal static class TableCommand
{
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

    public static Subcommand Definition =>
        new(
            "table",
            "Set saved fits side by side, as journals do.",
            "gpuestim table sel.json tsls.json --output table.tex"
        )
        {
            Operands = [new("files", "Results saved with --output NAME.json or --json.")],
            TakesMany = true,
            OwnFlags = [Files, Names, Digits],
            Run = Run,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        string[]? names = given[Names]?.List();
        int digits = given[Digits]?.Integer() ?? 3;
        Require.That(digits is >= 1 and <= 12, "invalid_value", $"--digits takes from 1 to 12.");
        Require.That(
            names is null || names.Length == given.Operands.Length,
            "invalid_value",
            $"--names has {names?.Length ?? 0} headings for {given.Operands.Length} files. Give one each."
        );
        new Destinations(given.Operands).Check(given[Files], ".csv", ".md", ".tex");
        SavedFit[] fits = Array.ConvertAll(given.Operands, SavedFit.Read);
        if (!given.Has(Files))
            terminal.Output.Write(JournalTable.Write(fits, names, digits, ".txt"));
        foreach (string path in given.All(Files))
            Destinations.WriteText(path, JournalTable.Write(fits, names, digits, Destinations.Extension(path)));
        return ExitStatus.Done;
    }
}
