using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using GpuEstim.Cli.Options;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Tests.Structure;

/// <summary>Most messages are never printed by a test, so their wording is checked where it is written.</summary>
public partial class MessageTests
{
    private static readonly string[] LibraryNames =
    [
        "Data",
        "Data.Formats",
        "Engine",
        "Engine.Cpu",
        "Engine.Gpu",
        "Engine.Mpi",
        "Estimators",
    ];

    private static readonly List<Instruction> Libraries = CompiledCode.Of(
        LibraryNames.SelectMany(name => Assembly.Load($"GpuEstim.{name}").GetTypes())
    );

    private static readonly List<Instruction> Product =
    [
        .. Libraries,
        .. CompiledCode.Of(typeof(Flag).Assembly.GetTypes()),
    ];

    private static readonly Flag[] Flags = [.. Cli.CommandLine.Subcommands.SelectMany(command => command.AllFlags())];

    [Fact]
    public void EveryMentionNamesAnOptionAValueOrAMethod()
    {
        List<Instruction> helps = [.. Flags.Select(flag => new Instruction(flag.Name, flag.Help, null))];
        AssertNone(UnknownMentions([.. Product, .. helps]));
    }

    [Fact]
    public void NoLibrarySpellsAFlagOrACommand()
    {
        IEnumerable<Flag> declared = Flags.Where(flag => flag.Declaration is not null);
        List<Instruction> helps = [.. declared.Select(flag => new Instruction(flag.Name, flag.Help, null))];
        AssertNone(SpelledFlags([.. Libraries, .. helps]));
    }

    [Fact]
    public void NoMentionEndsUpInAPlainString() => AssertNone(PlainMentions(Product));

    [Fact]
    public void NoPhraseIsPutIntoAPlainString() => AssertNone(FlattenedPhrases(Product));

    [Fact]
    public void EachCheckFindsItsMistake()
    {
        List<Instruction> mistakes = CompiledCode.Of([typeof(Mistakes)]);
        Assert.Equal(4, UnknownMentions(mistakes).Count());
        Assert.Single(SpelledFlags(mistakes));
        Assert.Single(PlainMentions(mistakes));
        Assert.Equal(2, FlattenedPhrases(mistakes).Count());
    }

    private static void AssertNone(IEnumerable<string> faults)
    {
        string list = string.Join('\n', faults.Distinct());
        Assert.True(list == "", list);
    }

    private static IEnumerable<string> UnknownMentions(List<Instruction> code)
    {
        foreach (Instruction instruction in code)
        {
            foreach (Match match in Brackets().Matches(instruction.Literal ?? ""))
            {
                Mention mention = Mention.Parse(match.Groups["inside"].Value);
                bool isSound = match.Groups["close"].Success ? IsReal(mention) : AwaitsItsValue(mention);
                if (!isSound)
                    yield return $"{instruction.Place}: {match.Value}";
            }
        }
    }

    private static bool AwaitsItsValue(Mention mention) => mention.Value is not null && IsReal(new(mention.Name));

    private static bool IsReal(Mention mention)
    {
        if (FlagWording.Spell(mention) is null)
            return false;
        if (mention.Value is not { } value)
            return true;
        if (FlagWording.OptionOf(mention) is not { } option)
            return value == "true";
        return IsValueOf(option, value);
    }

    private static bool IsValueOf(DeclaredOption option, string value)
    {
        Type type = option.ValueType;
        if (type.IsEnum)
            return Enum.GetNames(type).Any(name => value == $"{type.Name}.{name}");
        if (type == typeof(bool))
            return value == "true" || (value == "false" && option.Mark.Usage is not null);
        if (type == typeof(int) || type == typeof(double))
            return Cli.Output.Escape.IsNumber(value);
        if (type == typeof(Bandwidth))
            return BandwidthValue().IsMatch(value);
        if (type == typeof(char))
            return value is ['\'', _, .., '\''];
        return value != "";
    }

    private static IEnumerable<string> SpelledFlags(List<Instruction> code)
    {
        HashSet<string> spellings = [.. Flags.Select(flag => flag.Name)];
        spellings.UnionWith(Cli.CommandLine.Subcommands.Select(command => $"gpuestim {command.Name}"));
        foreach (Instruction instruction in code)
        {
            foreach (Match match in FlagOrCommand().Matches(instruction.Literal ?? ""))
            {
                if (spellings.Contains(match.Value))
                    yield return $"{instruction.Place}: {match.Value}";
            }
        }
    }

    // The compiler hands each literal part of a phrase straight to Phrase.AppendLiteral.
    private static IEnumerable<string> PlainMentions(List<Instruction> code)
    {
        for (int k = 0; k < code.Count; k++)
        {
            if (!Brackets().IsMatch(code[k].Literal ?? ""))
                continue;

            MethodBase? next = code.ElementAtOrDefault(k + 1)?.Callee;
            bool goesToPhrase = next?.DeclaringType == typeof(Phrase) && next.Name == nameof(Phrase.AppendLiteral);
            if (!goesToPhrase)
                yield return $"{code[k].Place}: {code[k].Literal}";
        }
    }

    private static IEnumerable<string> FlattenedPhrases(List<Instruction> code)
    {
        Type[] unworded = [typeof(Phrase), typeof(Message), typeof(Mention)];
        Type[] stringMakers =
        [
            typeof(string),
            typeof(StringBuilder),
            typeof(StringBuilder.AppendInterpolatedStringHandler),
            typeof(DefaultInterpolatedStringHandler),
        ];
        foreach (Instruction instruction in code)
        {
            if (instruction.Callee is not { IsGenericMethod: true } callee)
                continue;
            if (stringMakers.Contains(callee.DeclaringType) && callee.GetGenericArguments().Any(unworded.Contains))
                yield return $"{instruction.Place}: {callee}";
        }
    }

    // A literal may end inside the brackets, where a value is filled in.
    [GeneratedRegex(@"\[\[(?<inside>[A-Za-z].*?)((?<close>\]\])|$)")]
    private static partial Regex Brackets();

    [GeneratedRegex(@"--[a-z][a-z-]*|gpuestim [a-z]+")]
    private static partial Regex FlagOrCommand();

    [GeneratedRegex(@"^(Bandwidth\.(Auto|CrossValidated|Fixed\(.+\))|[0-9.]+)$")]
    private static partial Regex BandwidthValue();

    private static class Mistakes
    {
        public static Phrase Sound(double wider) => $"Use [[Bandwidth = {wider}]], [[Start...]] or [[WeakIv]].";

        public static Phrase Unknown() => $"[[Bandwith]], [[Scale = Scale.Ranks]], [[Level = high]] and [[Seed";

        public static Phrase Spelled() => $"Widen --bandwidth.";

        public static string Plain() => "Widen [[Bandwidth]].";

        public static string Interpolated(Phrase advice) => $"It failed. {advice}";

        public static string Joined(List<Phrase> advice) => string.Join(" ", advice);
    }
}
