using System.Reflection;

namespace GpuEstim.Cli;

/// <summary>Spells the options in a message as the command line has them.</summary>
internal static class FlagWording
{
    private static readonly Type[] Methods =
    [
        typeof(Sel),
        typeof(Local),
        typeof(Smd),
        typeof(Sls),
        typeof(WeakIv),
        typeof(Iv),
    ];

    public static string InFlags(this Phrase phrase) => phrase.Worded(Spell);

    private static string Spell(Mention mention)
    {
        if (Array.Exists(Methods, method => method.Name == mention.Name))
            return $"'gpuestim {mention.Name.ToLowerInvariant()}'";

        OptionAttribute? option = Methods
            .Select(method => method.GetProperty(mention.Name)?.GetCustomAttribute<OptionAttribute>())
            .FirstOrDefault(found => found is not null);
        string name = option?.Name
            ?? mention.Name switch
            {
                "Model.Moments" => "moment",
                "Model.Index" => "index",
                "DecimalMark" => "decimal",
                "SkipLines" => "skip",
                _ => mention.Name.ToLowerInvariant(),
            };
        if (mention.WithUsage)
            return $"--{name} {option?.Usage}";
        if (mention.Value is null or "true")
            return $"--{name}";

        bool isChoice = char.IsLetter(mention.Value[0]);
        string value = isChoice ? mention.Value.Split('.')[^1].ToLowerInvariant() : mention.Value.Trim('"');
        return $"--{name} {value}";
    }
}
