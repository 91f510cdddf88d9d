using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Worker;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli;

/// <summary>Runs the subcommand that the arguments name, and turns every failure into a message and a status.</summary>
internal static class CommandLine
{
    public static Subcommand[] Subcommands { get; } =
    [
        .. Array.ConvertAll(OptionTable.Methods, FitCommand.For),
        TableCommand.Definition,
        DevicesCommand.Definition,
        BenchCommand.Definition,
        WorkerCommand.Definition,
    ];

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            ExitStatus status = Dispatch(args, terminal);
            terminal.Output.Flush();
            return (int)status;
        }
        catch (Exception exception)
        {
            Failure failure = Failure.Of(exception);
            bool forScript = args.Contains(OutputFlags.Json.Name);
            terminal.Error.WriteLine($"gpuestim: {failure.Worded(forScript)}");
            return (int)failure.Status;
        }
    }

    private static ExitStatus Dispatch(string[] args, Terminal terminal)
    {
        if (args.Length == 0)
        {
            Parser.ShowOverview(["--help"], Subcommands, terminal);
            return ExitStatus.BadInput;
        }

        if (args[0].StartsWith('-'))
        {
            Parser.ShowOverview(args, Subcommands, terminal);
            return ExitStatus.Done;
        }

        Subcommand chosen = Named(args[0]);
        Arguments? given = Parser.ParseOrShowHelp(args, chosen, terminal);
        if (given is null)
            return ExitStatus.Done;

        CheckOperands(chosen, given.Operands);
        return chosen.Run(given, terminal);
    }

    private static Subcommand Named(string word)
    {
        if (Array.Find(Subcommands, subcommand => subcommand.Name == word) is { } found)
            return found;

        string suggestion = Spelling.Suggest(word, Array.ConvertAll(Subcommands, subcommand => subcommand.Name));
        throw new InputException("syntax_error", $"There is no command '{Spelling.Shorten(word)}'. {suggestion}");
    }

    private static void CheckOperands(Subcommand chosen, string[] operands)
    {
        // The parser takes an option that it does not know for an operand.
        if (Array.Find(operands, LooksLikeAnOption) is { } stray)
            throw UnknownOption(stray.Split('=')[0], chosen);

        if (operands.Length > chosen.Operands.Length && !chosen.TakesMany)
        {
            string extra = Spelling.Shorten(operands[chosen.Operands.Length]);
            throw new InputException(
                "syntax_error",
                $"'{extra}' is one argument too many. Put a formula in quotes, as in: {chosen.Example}"
            );
        }

        if (operands.Length == 0 && chosen.Operands.Length > 0)
            throw new InputException("missing_option", $"{chosen.Name} needs a file, as in: {chosen.Example}");
    }

    private static bool LooksLikeAnOption(string word)
    {
        bool beginsLikeOne = word is ['-', '-' or (>= 'a' and <= 'z'), ..];
        bool isFormula = word.Contains('~');
        return beginsLikeOne && !isFormula;
    }

    private static InputException UnknownOption(string name, Subcommand chosen)
    {
        bool HasIt(Subcommand subcommand) => subcommand.AllFlags().Any(flag => flag.Name == name);
        string owners = string.Join(", ", Subcommands.Where(HasIt).Select(owner => owner.Name));
        if (owners != "")
            return new("not_applicable", $"{name} does not apply to {chosen.Name}. It belongs to: {owners}.");

        string[] known = [.. chosen.AllFlags().Select(flag => flag.Name), "--help"];
        return new("syntax_error", $"There is no option {Spelling.Shorten(name)}. {Spelling.Suggest(name, known)}");
    }
}
