using System.CommandLine;
using System.Globalization;

namespace GpuEstim.Cli.Commands;

/// <summary>An option. One without a <paramref name="Value"/> to show in the help is a switch.</summary>
internal sealed record Flag(string Name, string? Value, string Help)
{
    public Option Create() =>
        Value is null
            ? new Option<bool>(Name) { Description = Help, Arity = ArgumentArity.Zero }
            : new Option<string[]>(Name)
            {
                Description = Help,
                HelpName = Value,
                Arity = ArgumentArity.OneOrMore,
            };
}

/// <summary>The parsed arguments of a subcommand, converted to values with a message for each mistake.</summary>
internal sealed class Arguments(string[] operands, ParseResult parsed, Dictionary<Flag, Option> options)
{
    public string[] Operands => operands;

    public bool Has(Flag flag) =>
        options.TryGetValue(flag, out Option? option) && parsed.GetResult(option) is { Implicit: false };

    /// <summary>The values of an option that may be repeated.</summary>
    public string[] All(Flag flag) =>
        Has(flag) ? [.. parsed.GetResult(options[flag])!.Tokens.Select(token => token.Value)] : [];

    public string? Text(Flag flag) =>
        All(flag) switch
        {
            [] => null,
            [string only] => only,
            _ => throw new InputException($"{flag.Name} is given more than once. Give it once."),
        };

    /// <summary>Comma-separated items, from every use of the option. Commas inside brackets or backticks do not separate.</summary>
    public string[] List(Flag flag) => [.. All(flag).SelectMany(Split)];

    public double? Number(Flag flag) => Text(flag) is { } text ? Number(flag, text) : null;

    public int? Integer(Flag flag) =>
        Text(flag) is not { } text ? null
        : int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) ? value
        : throw Invalid(flag, text, "a whole number");

    public T? Choice<T>(Flag flag)
        where T : struct, Enum =>
        Text(flag) is not { } text
            ? null
            : Enum.GetValues<T>()
                .Cast<T?>()
                .FirstOrDefault(value =>
                    value
                        .ToString()!
                        .Equals(text.Replace("-", "", StringComparison.Ordinal), StringComparison.OrdinalIgnoreCase)
                )
                ?? throw Invalid(flag, text, $"one of {flag.Value!.Replace("|", ", ", StringComparison.Ordinal)}");

    public Bandwidth? Bandwidth(Flag flag) =>
        Text(flag) switch
        {
            null => null,
            "auto" => GpuEstim.Bandwidth.Auto,
            "cv" => GpuEstim.Bandwidth.CrossValidated,
            _ => GpuEstim.Bandwidth.Fixed(List(flag).Select(item => Number(flag, item))),
        };

    /// <summary>Items of the form name=value, in the order given. The name runs to the last equals sign.</summary>
    public Dictionary<string, T> Assignments<T>(Flag flag, Func<string, T> value)
    {
        Dictionary<string, T> values = [];
        foreach (string item in List(flag))
        {
            int equals = item.LastIndexOf('=');
            string name = equals > 0 ? item[..equals].Trim() : throw Invalid(flag, item, $"{flag.Value}");
            if (!values.TryAdd(name is ['`', .., '`'] ? name[1..^1] : name, value(item[(equals + 1)..].Trim())))
                throw new InputException($"{flag.Name} names '{name}' twice. Give it once.");
        }

        return values;
    }

    public Dictionary<string, double> Assignments(Flag flag) => Assignments(flag, text => Number(flag, text));

    public static double Number(Flag flag, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw Invalid(flag, text, "a number, with a point for decimals");

    public static InputException Invalid(Flag flag, string text, string wanted) =>
        new($"{flag.Name} cannot use '{Spelling.Shorten(text)}'. It takes {wanted}.");

    private static IEnumerable<string> Split(string text)
    {
        (int start, int depth, bool ticked) = (0, 0, false);
        for (int at = 0; at < text.Length; at++)
        {
            ticked ^= text[at] == '`';
            depth +=
                ticked ? 0
                : text[at] is '(' or '[' ? 1
                : text[at] is ')' or ']' ? -1
                : 0;
            if (text[at] == ',' && depth <= 0 && !ticked)
            {
                yield return text[start..at].Trim();
                start = at + 1;
            }
        }

        yield return text[start..].Trim();
    }
}
