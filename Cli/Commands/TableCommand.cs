using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Commands;

/// <summary>Sets saved fits side by side.</summary>
internal static class TableCommand
{
    public static Subcommand Definition =>
        new(
            "table",
            "Set saved fits side by side, as journals do.",
            "gpuestim table sel.json tsls.json --output table.tex",
            [("files", "Results saved with --output NAME.json or --json.")],
            [
                Flags.Output with
                {
                    Help = "Write the table as .csv, .md or .tex instead of printing it.",
                },
                Flags.Names,
                Flags.Digits,
            ],
            Run
        )
        {
            TakesMany = true,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        string[] outputs = given.All(Definition.Flags[0]),
            names = given.List(Flags.Names);
        int digits = given.Integer(Flags.Digits) ?? 3;
        Estimator.Require(digits is >= 1 and <= 12, "--digits takes from 1 to 12.");
        Estimator.Require(
            names.Length == 0 || names.Length == given.Operands.Length,
            $"--names has {names.Length} headings for {given.Operands.Length} files. Give one each."
        );
        Destinations.Check(given.Operands, (outputs, Flags.Output, [".csv", ".md", ".tex"]));
        SavedFit[] fits = Array.ConvertAll(given.Operands, SavedFit.Read);
        if (outputs.Length == 0)
            terminal.Output.Write(JournalTable.Write(fits, names.Length == 0 ? null : names, digits, ".txt"));
        foreach (string path in outputs)
            Destinations.WriteText(
                path,
                JournalTable.Write(fits, names.Length == 0 ? null : names, digits, Destinations.Extension(path))
            );
        return ExitStatus.Done;
    }
}
