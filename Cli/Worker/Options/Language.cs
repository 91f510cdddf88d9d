using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Worker.Options;

/// <summary>Spells the options and methods that a message names as R or Python has them.</summary>
internal sealed class Language(bool isR)
{
    public static Language R { get; } = new(isR: true);

    public static Language Python { get; } = new(isR: false);

    /// <summary>An argument stands in backticks, as many are common words.</summary>
    public string Word(Phrase phrase) => phrase.Worded(Spell);

    public string Function(string method) => isR && method == "local" ? "local_gel()" : $"{method}()";

    /// <summary>How a value is written; null for a switch.</summary>
    public string? Usage(Argument argument)
    {
        bool isMapping = argument.Kind is OptionKind.Values or OptionKind.Bounds;
        return isMapping ? Literal(argument.Kind, argument.Flag.Usage!) : argument.Flag.Usage;
    }

    /// <summary>From a value as the command line has it.</summary>
    public string Literal(OptionKind kind, string value)
    {
        if (kind == OptionKind.Logical)
            return Truth(value == "on");
        if (kind is OptionKind.Values or OptionKind.Bounds)
            return Mapping(kind, value.Split(','));

        string[] items = value.Split(',');
        bool takesNumbers = kind is OptionKind.Integer or OptionKind.Number or OptionKind.Numbers;
        if (takesNumbers && Array.TrueForAll(items, Escape.IsNumber))
            return items.Length == 1 ? value : List(items);
        return $"\"{value.Trim('"')}\"";
    }

    private string Spell(Mention mention)
    {
        if (Irregular(mention) is { } spelling)
            return spelling;
        if (OptionTable.MethodNamed(mention.Name) is { } method && FlagWording.OptionOf(mention) is null)
            return Function(method.Name);

        // The command line has settled the irregular options, so its spelling is translated.
        string[] flagAndValue = FlagWording.Spell(mention)?.Split(' ', 2) ?? [""];
        if (Argument.OfFlag(flagAndValue[0]) is not { } argument)
            return mention.InCSharp();

        bool isSwitchedOn = flagAndValue.Length == 1 && mention.Value == "true";
        if (isSwitchedOn)
            return Assignment(argument, "on");
        return flagAndValue.Length == 1 ? argument.Flag.Shown : Assignment(argument, flagAndValue[1]);
    }

    private static string? Irregular(Mention mention) =>
        mention.Name switch
        {
            nameof(IndexFit.Predict) or "IndexFit.Predict" => "predict()",
            "DeviceInfo.List" => "devices()",
            "Model.Formula" => "a formula",
            _ => null,
        };

    private string Assignment(Argument argument, string value)
    {
        string equals = isR ? " = " : "=";
        return $"`{argument.Name}{equals}{Literal(argument.Kind, value)}`";
    }

    private string Truth(bool value)
    {
        string word = value ? "True" : "False";
        return isR ? word.ToUpperInvariant() : word;
    }

    private string List(string[] items) => isR ? $"c({string.Join(", ", items)})" : $"[{string.Join(", ", items)}]";

    // From items such as a=1 and b=0:1.
    private string Mapping(OptionKind kind, string[] items)
    {
        string Entry(string item)
        {
            string[] nameAndValue = item.Split('=');
            string value = kind == OptionKind.Bounds ? List(nameAndValue[^1].Split(':')) : nameAndValue[^1];
            return isR ? $"{nameAndValue[0]} = {value}" : $"\"{nameAndValue[0]}\": {value}";
        }

        string entries = string.Join(", ", Array.ConvertAll(items, Entry));
        if (!isR)
            return $"{{{entries}}}";
        return kind == OptionKind.Bounds ? $"list({entries})" : $"c({entries})";
    }
}
