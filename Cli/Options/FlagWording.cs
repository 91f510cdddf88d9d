using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Options;

/// <summary>Spells the options and methods that a message names as the command line has them.</summary>
internal static class FlagWording
{
    /// <summary>A name that nothing declares keeps its C# spelling. MessageTests finds those.</summary>
    public static string InFlags(this Phrase phrase) => phrase.Worded(mention => Spell(mention) ?? mention.InCSharp());

    /// <summary>The option that a mention names, if it names one.</summary>
    public static DeclaredOption? OptionOf(Mention mention)
    {
        string property = mention.Name switch
        {
            "Model.Moments" => nameof(ModelInputs.Moments),
            "Model.Index" => nameof(ModelInputs.Index),
            _ => mention.Name,
        };
        return OptionTable.OptionNamed(property);
    }

    /// <summary>Null if the command line has nothing of that name.</summary>
    public static string? Spell(Mention mention)
    {
        if (Irregular(mention) is { } spelling)
            return spelling;
        if (OptionOf(mention) is { } option)
            return WithValue(Flag.For(option), mention);
        if (OptionTable.MethodNamed(mention.Name) is { } method)
            return $"'gpuestim {method.Name}'";
        return null;
    }

    private static string? Irregular(Mention mention) =>
        mention.Name switch
        {
            nameof(Estimator.DenseSums) => mention.Value == "false" ? "--sums auto" : "--sums dense",
            nameof(Sls.OptimalWeights) => "--weights optimal",
            nameof(WeakIv.Null) when mention.Value is not null => $"--null x={mention.Value}",
            nameof(Estimator.Ranks) => "--mpi",
            nameof(IndexFit.Predict) or "IndexFit.Predict" => "--predict",
            "DeviceInfo.List" => "'gpuestim devices'",
            "Model.Formula" => "a formula",
            _ => null,
        };

    private static string WithValue(Flag flag, Mention mention)
    {
        bool isSwitch = flag.Usage is null;
        if (isSwitch)
            return flag.Name;
        if (mention.WithUsage)
            return $"{flag.Name} {flag.Usage}";
        if (mention.Value is null)
            return flag.Name;
        return $"{flag.Name} {ValueOf(flag, mention.Value)}";
    }

    // From a value as C# writes it.
    private static string ValueOf(Flag flag, string value)
    {
        Type type = flag.Declaration!.ValueType;
        if (type == typeof(bool))
            return value == "true" ? "on" : "off";
        if (type.IsEnum)
            return Flag.Hyphenated(value.Split('.')[^1]);
        if (type == typeof(Bandwidth))
            return BandwidthOf(value);
        if (type == typeof(Anchors))
            return value == "Anchors.All" ? "all" : "auto";
        if (type == typeof(char))
            return CharacterOf(flag, value.Trim('\''));

        string text = value.Trim('"');
        bool needsQuotes = text.Any(" ()*<>|&;".Contains);
        return needsQuotes ? $"\"{text}\"" : text;
    }

    private static string BandwidthOf(string value)
    {
        const string Fixed = "Bandwidth.Fixed(";
        if (value.StartsWith(Fixed, StringComparison.Ordinal))
            return value[Fixed.Length..^1].Replace(" ", "", StringComparison.Ordinal);
        return value switch
        {
            "Bandwidth.Auto" => "auto",
            "Bandwidth.CrossValidated" => "cv",
            _ => value,
        };
    }

    private static string CharacterOf(Flag flag, string character)
    {
        if (flag.Name == "--decimal")
            return character == "," ? "comma" : "point";
        return character switch
        {
            "\t" or "\\t" => "tab",
            " " => "space",
            _ => $"\"{character}\"",
        };
    }
}
