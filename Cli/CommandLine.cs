using System.CommandLine;
using System.CommandLine.Help;
using GpuEstim.Cli.Commands;
using GpuEstim.Engine.Mpi;

namespace GpuEstim.Cli;

internal enum ExitStatus
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    NotConverged = 3,
    DeviceFailed = 4,
    Interrupted = 130,
}

/// <summary>A subcommand: its help, its options and what it does.</summary>
internal sealed record Subcommand(
    string Name,
    string Summary,
    string Example,
    (string Name, string Help)[] Operands,
    Flag[] Flags,
    Func<Arguments, Terminal, ExitStatus> Run
)
{
    /// <summary>The last operand may be repeated.</summary>
    public bool TakesMany { get; init; }
}

/// <summary>Parses the arguments, runs a subcommand, and turns every failure into a message and an exit status.</summary>
internal static class CommandLine
{
    public static Subcommand[] Subcommands =>
        [
            .. Methods.All.Select(FitCommand.For),
            TableCommand.Definition,
            DevicesCommand.Definition,
            BenchCommand.Definition,
        ];

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            int status = Dispatch(args, terminal);
            terminal.Output.Flush();
            return status;
        }
        catch (Exception failure)
        {
            (string message, int status) = Explain(failure);
            terminal.Error.WriteLine($"gpuestim: {message}");
            return status;
        }
    }

    public static (string Message, int Status) Explain(Exception failure) =>
        failure switch
        {
            InputException input => (input.Text.InFlags(), (int)ExitStatus.BadInput),
            DeviceException device => (device.Text.InFlags(), (int)ExitStatus.DeviceFailed),
            RankFailedException rank => (rank.Message, rank.Status),
            OperationCanceledException => ("Interrupted. No result was written.", (int)ExitStatus.Interrupted),
            OutOfMemoryException or OverflowException => (
                "The job does not fit in memory. Use fewer rows or parameters, or a larger machine.",
                (int)ExitStatus.BadInput
            ),
            IOException => ($"Cannot write the result: {failure.Message}", (int)ExitStatus.BadInput),
            _ => (
                $"Internal error: {failure.GetBaseException().Message} This is a bug; please report it with the command that you ran."
                    + (Environment.GetEnvironmentVariable("GPUESTIM_TRACE") is null ? "" : $"\n{failure}"),
                (int)ExitStatus.Bug
            ),
        };

    private static int Dispatch(string[] args, Terminal terminal)
    {
        Subcommand[] all = Subcommands;
        Subcommand? chosen = Array.Find(all, subcommand => subcommand.Name == args.FirstOrDefault());
        if (chosen is null && args is [string word, ..] && !word.StartsWith('-'))
            throw new InputException(
                $"There is no command '{Spelling.Shorten(word)}'. {Spelling.Suggest(word, [.. all.Select(subcommand => subcommand.Name)])}"
            );

        RootCommand root = new(
            "Estimators for conditional moment restrictions and single-index models.\n\nExample:\n  " + all[0].Example
        );
        root.Directives.Clear();
        Argument<string[]> operands = new(
            string.Join("> <", (chosen?.Operands ?? []).Select(operand => operand.Name).DefaultIfEmpty("none"))
        )
        {
            Description = string.Join(
                '\n',
                chosen?.Operands.Select(operand => $"{operand.Name}: {operand.Help}") ?? []
            ),
            Hidden = chosen?.Operands.Length is null or 0,
        };
        Dictionary<Flag, Option> options = chosen?.Flags.ToDictionary(flag => flag, flag => flag.Create()) ?? [];
        foreach (Subcommand subcommand in chosen is null ? all : [chosen])
            root.Subcommands.Add(
                new(
                    subcommand.Name,
                    chosen is null ? subcommand.Summary : $"{subcommand.Summary}\n\nExample:\n  {subcommand.Example}"
                )
            );
        if (chosen is not null)
        {
            root.Subcommands[0].Arguments.Add(operands);
            options.Values.ToList().ForEach(root.Subcommands[0].Options.Add);
        }

        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );
        if (parsed.Action is HelpAction || chosen is null && parsed.Errors.Count == 0)
            return parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error })
                + (args.Length == 0 ? (int)ExitStatus.BadInput : 0);
        if (chosen is null)
            throw new InputException(
                $"Begin with a command: {string.Join(", ", all.Select(subcommand => subcommand.Name))}. See 'gpuestim --help'."
            );
        if (parsed.Errors.Count > 0)
            throw new InputException($"{parsed.Errors[0].Message} See 'gpuestim {chosen.Name} --help'.");
        string[] given = parsed.GetValue(operands) ?? [];
        CheckOperands(chosen, given, all);
        return (int)chosen.Run(new(given, parsed, options), terminal);
    }

    private static void CheckOperands(Subcommand chosen, string[] given, Subcommand[] all)
    {
        if (
            Array
                .Find(given, operand => operand is ['-', '-' or >= 'a' and <= 'z', ..] && !operand.Contains('~'))
                ?.Split('=')[0] is
            { } stray
        )
        {
            string[] owners =
            [
                .. all.Where(subcommand => subcommand.Flags.Any(flag => flag.Name == stray))
                    .Select(subcommand => subcommand.Name),
            ];
            throw new InputException(
                owners.Length > 0
                    ? $"{stray} does not apply to {chosen.Name}. It belongs to: {string.Join(", ", owners)}."
                    : $"There is no option {Spelling.Shorten(stray)}. {Spelling.Suggest(stray, [.. chosen.Flags.Select(flag => flag.Name).Append("--help")])}"
            );
        }

        if (given.Length > chosen.Operands.Length && !chosen.TakesMany)
            throw new InputException(
                $"'{Spelling.Shorten(given[chosen.Operands.Length])}' is one argument too many. Put a formula in quotes, as in: {chosen.Example}"
            );
        if (given.Length == 0 && chosen.Operands.Length > 0)
            throw new InputException($"{chosen.Name} needs a file, as in: {chosen.Example}");
    }
}
