using System.CommandLine;
using System.CommandLine.Help;
using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli;

/// <summary>Sorts the arguments into operands and options, and prints help, by System.CommandLine.</summary>
internal static class Parser
{
    private const string Purpose = "Estimators for conditional moment restrictions and single-index models.";

    /// <summary>Answers arguments that name no subcommand: --help and --version.</summary>
    public static void ShowOverview(string[] args, Subcommand[] all, Terminal terminal)
    {
        RootCommand root = new(WithExample(Purpose, all[0].Example));
        foreach (Subcommand subcommand in all)
            root.Subcommands.Add(new(subcommand.Name, subcommand.Summary));

        ParseResult parsed = Parse(root, args);
        if (parsed.Action is not HelpAction && parsed.Errors.Count > 0)
        {
            string names = string.Join(", ", all.Select(subcommand => subcommand.Name));
            throw new InputException("syntax_error", $"Begin with a command: {names}. See 'gpuestim --help'.");
        }

        Show(parsed, terminal);
    }

    /// <summary>Null if the arguments ask for help, which is then printed.</summary>
    public static Arguments? ParseOrShowHelp(string[] args, Subcommand chosen, Terminal terminal)
    {
        List<Flag> flags = FlagsIn(args, chosen);
        Command command = CommandFor(chosen, flags);
        ParseResult parsed = Parse([command], args);
        if (parsed.Action is HelpAction)
        {
            ShowHelp(chosen, terminal);
            return null;
        }

        if (parsed.Errors.Count > 0)
        {
            string mistake = parsed.Errors[0].Message;
            throw new InputException("syntax_error", $"{mistake} See 'gpuestim {chosen.Name} --help'.");
        }

        List<Setting> settings = [];
        for (int k = 0; k < flags.Count; k++)
        {
            if (parsed.GetResult(command.Options[k]) is { Implicit: false } result)
                settings.Add(new(flags[k], result.Tokens.Select(token => token.Value).ToArray()));
        }

        string[]? operands = parsed.GetValue((Argument<string[]>)command.Arguments[0]);
        return new(operands ?? [], settings);
    }

    // Start-up is quicker if the parser knows only the options that may have been given.
    private static List<Flag> FlagsIn(string[] args, Subcommand chosen)
    {
        bool IsOwn(string word) => Array.Exists(chosen.OwnFlags, flag => flag.Name == word);
        bool MayBeDeclared(string word) => word.StartsWith("--", StringComparison.Ordinal) && !IsOwn(word);

        List<Flag> flags = [];
        foreach (Flag flag in Array.Exists(args, MayBeDeclared) ? chosen.AllFlags() : chosen.OwnFlags)
        {
            if (Array.Exists(args, word => word.StartsWith(flag.Name, StringComparison.Ordinal)))
                flags.Add(flag);
        }

        return flags;
    }

    private static Command CommandFor(Subcommand chosen, List<Flag> flags)
    {
        Command command = new(chosen.Name);
        command.Arguments.Add(new Argument<string[]>(OperandNames(chosen)) { Hidden = chosen.Operands.Length == 0 });
        foreach (Flag flag in flags)
            command.Options.Add(OptionFor(flag));
        return command;
    }

    // The help puts angle brackets around the whole.
    private static string OperandNames(Subcommand chosen)
    {
        string[] names = Array.ConvertAll(chosen.Operands, operand => operand.Name);
        return names.Length == 0 ? "none" : string.Join("> <", names);
    }

    private static Option OptionFor(Flag flag)
    {
        if (flag.Usage is null)
            return new Option<bool>(flag.Name) { Arity = ArgumentArity.Zero };
        return new Option<string[]>(flag.Name) { HelpName = flag.Usage, Arity = ArgumentArity.OneOrMore };
    }

    private static void ShowHelp(Subcommand chosen, Terminal terminal)
    {
        List<Flag> flags = [.. chosen.AllFlags()];
        Command command = CommandFor(chosen, flags);
        command.Description = WithExample(chosen.Summary, chosen.Example);
        IEnumerable<string> operandLines = chosen.Operands.Select(operand => $"{operand.Name}: {operand.Help}");
        command.Arguments[0].Description = string.Join('\n', operandLines);
        for (int k = 0; k < flags.Count; k++)
            command.Options[k].Description = Phrase.Parse(flags[k].Help).InFlags();
        Show(Parse([command], [chosen.Name, "--help"]), terminal);
    }

    private static string WithExample(string summary, string example) => $"{summary}\n\nExample:\n  {example}";

    private static ParseResult Parse(RootCommand root, string[] args)
    {
        // No [directives], @files or bundled letters: a formula or a file's name may look like any of them.
        root.Directives.Clear();
        return root.Parse(args, new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
    }

    private static void Show(ParseResult parsed, Terminal terminal) =>
        parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error });
}
