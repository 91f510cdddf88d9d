namespace GpuEstim.Messages;

/// <summary>An option or a method that a message names. Each front end spells it its own way.</summary>
/// <param name="Name">As C# has it: a property such as Bandwidth, a method such as WeakIv, or Model.Moments.</param>
/// <param name="Value">A value to give the option, as C# has it: 0.95 or Scale.Rank.</param>
/// <param name="WithUsage">Show how the option is written, where the front end has a short way to.</param>
internal sealed record Mention(string Name, string? Value = null, bool WithUsage = false)
{
    private const string UsageMark = "...";

    /// <summary>Reads "Bandwidth", "Scale = Scale.Rank" or "Start...".</summary>
    public static Mention Parse(string text)
    {
        if (text.Split(" = ", 2) is [string name, string value])
            return new(name, value);
        if (text.EndsWith(UsageMark, StringComparison.Ordinal))
            return new(text[..^UsageMark.Length], WithUsage: true);
        return new(text);
    }

    /// <summary>The spelling for a caller of the library.</summary>
    public string InCSharp()
    {
        // In C# these are arguments of Model.Formula and Model.Moments, not properties.
        if (Name is "Controls" or "Absorb" or "Given")
        {
            string argument = Name.ToLowerInvariant();
            return Value is null ? $"the {argument} argument" : $"{argument}: {Value}";
        }

        return Value is null ? Name : $"{Name} = {Value}";
    }
}
