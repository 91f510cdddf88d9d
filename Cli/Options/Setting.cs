using System.Globalization;

namespace GpuEstim.Cli.Options;

/// <summary>An option that was given. It reads its text as a value, with a message for each mistake.</summary>
/// <param name="Flag">The option.</param>
/// <param name="Texts">What followed it, each time that it was given.</param>
internal sealed record Setting(Flag Flag, string[] Texts)
{
    /// <summary>Each text is one item of a list, whatever commas it has.</summary>
    public bool IsSplit { get; init; }

    public string Text()
    {
        Require.That(Texts.Length == 1, "option_conflict", $"{Flag.Shown} is given more than once. Give it once.");
        return Texts[0];
    }

    /// <summary>The items between commas, from every use of the option.</summary>
    public string[] List() => IsSplit ? Texts : Texts.SelectMany(SplitAtCommas).ToArray();

    public double Number() => Number(Text());

    public double Number(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || !double.IsFinite(value))
            throw Invalid(text, "a number, with a point for decimals");
        return value;
    }

    public double[] Numbers() => Array.ConvertAll(List(), Number);

    public int Integer()
    {
        if (int.TryParse(Text(), NumberStyles.Integer, CultureInfo.InvariantCulture, out int value))
            return value;

        bool isTooLong = Int128.TryParse(Text(), NumberStyles.Integer, CultureInfo.InvariantCulture, out _);
        throw Invalid(Text(), isTooLong ? $"a whole number of at most {int.MaxValue} in size" : "a whole number");
    }

    /// <summary>The one of the names that the text spells, in any letter case and with or without hyphens.</summary>
    public string Choice(params string[] names)
    {
        string typed = Text().Replace("-", "", StringComparison.Ordinal);
        foreach (string name in names)
        {
            if (name.Equals(typed, StringComparison.OrdinalIgnoreCase))
                return name;
        }

        string choices = Flag.Usage!.Replace("|", ", ", StringComparison.Ordinal);
        throw Invalid(Text(), $"one of {choices}");
    }

    /// <summary>Items of the form name=value, in the order given. The name runs to the last equals sign.</summary>
    public Dictionary<string, T> Assignments<T>(Func<string, T> read)
    {
        Dictionary<string, T> values = [];
        foreach (string item in List())
        {
            int equals = item.LastIndexOf('=');
            if (equals <= 0)
                throw Invalid(item, Flag.Usage!);

            string name = item[..equals].Trim();
            T value = read(item[(equals + 1)..].Trim());
            bool isNew = values.TryAdd(WithoutBackticks(name), value);
            Require.That(isNew, "option_conflict", $"{Flag.Shown} names '{name}' twice. Give it once.");
        }

        return values;
    }

    public InputException Invalid(string text, string wanted) =>
        new("invalid_value", $"{Flag.Shown} cannot use '{Spelling.Shorten(text)}'. It takes {wanted}.");

    private static string WithoutBackticks(string name) => name is ['`', .., '`'] ? name[1..^1] : name;

    // A comma inside brackets or backticks belongs to its item.
    private static List<string> SplitAtCommas(string text)
    {
        List<string> items = [];
        int start = 0;
        int depth = 0;
        bool inBackticks = false;
        for (int at = 0; at < text.Length; at++)
        {
            if (text[at] == '`')
                inBackticks = !inBackticks;
            if (inBackticks)
                continue;

            if (text[at] is '(' or '[')
                depth++;
            if (text[at] is ')' or ']')
                depth--;
            if (text[at] == ',' && depth <= 0)
            {
                items.Add(text[start..at].Trim());
                start = at + 1;
            }
        }

        items.Add(text[start..].Trim());
        return items;
    }
}
