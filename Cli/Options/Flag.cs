using System.Text.Json;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Options;

/// <summary>An option as the command line has it.</summary>
/// <param name="Name">With its two hyphens. Scripts rely on it.</param>
/// <param name="Usage">How a value is written; null for a switch.</param>
/// <param name="Help">One or two sentences, in which options are named as in a <see cref="Phrase"/>.</param>
internal sealed record Flag(string Name, string? Usage, string Help)
{
    /// <summary>The library's declaration, unless the option is the command line's own.</summary>
    public DeclaredOption? Declaration { get; private init; }

    /// <summary>Its name in messages, which for R and Python is that of the argument.</summary>
    public string Shown { get; init; } = Name;

    public static Flag For(DeclaredOption option)
    {
        string? usage = option.Mark.Usage;
        if (usage is null && option.ValueType.IsEnum)
            usage = string.Join('|', Enum.GetNames(option.ValueType).Select(Hyphenated));
        return new("--" + option.Mark.Name, usage, option.Mark.Help) { Declaration = option };
    }

    /// <summary>TwoSided becomes two-sided.</summary>
    public static string Hyphenated(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);
}
