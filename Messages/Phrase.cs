using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace GpuEstim.Messages;

/// <summary>
/// Words for the user, in which the options are not yet spelled. Write one as an interpolated string, with each
/// <see cref="Mention"/> in double brackets:
/// <code>Phrase advice = $"{rows:N0} rows are alone. Widen [[Bandwidth]], or use [[Scale = Scale.Rank]].";</code>
/// A value may be filled in, as in <c>[[Bandwidth = {wider}]]</c>. Brackets count only in the literal text, so nothing
/// that a user typed can pass for an option.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Phrase
{
    private const string Open = "[[";
    private const string Close = "]]";
    private const string Interpolate = "Put a phrase inside an interpolated one: $\"{phrase} more words\".";

    // Each part is a string or a Mention.
    private readonly List<object> _parts;

    // What has been written since an opening bracket, until the closing one comes.
    private string? _unclosed;

    /// <summary>The compiler calls this, and then the Append methods, for an interpolated string.</summary>
    public Phrase(int literalLength, int formattedCount)
    {
        _ = literalLength;
        _parts = new(2 * formattedCount + 1);
    }

    public static Phrase Empty => $"";

    public IEnumerable<Mention> Mentions => _parts.OfType<Mention>();

    // Without these two, C# would add a phrase to a string by the name of its type.
    [Obsolete(Interpolate, error: true)]
    public static string operator +(string text, Phrase phrase) => throw new NotSupportedException(Interpolate);

    [Obsolete(Interpolate, error: true)]
    public static string operator +(Phrase phrase, string text) => throw new NotSupportedException(Interpolate);

    /// <summary>Gives an interpolated string this type where C# would make it a string, as in a ?: choice.</summary>
    public static Phrase Of(Phrase phrase) => phrase;

    /// <summary>Lists alternatives: "a", "a, or b", "a, b, or c".</summary>
    public static Phrase AnyOf(IReadOnlyList<Phrase> choices)
    {
        Phrase list = Empty;
        for (int k = 0; k < choices.Count; k++)
        {
            if (k > 0)
                list._parts.Add(k == choices.Count - 1 ? ", or " : ", ");
            list.AppendFormatted(choices[k]);
        }

        return list;
    }

    /// <summary>Reads a constant that has mentions in it, such as an option's help.</summary>
    public static Phrase Parse(string literal)
    {
        Phrase phrase = Empty;
        phrase.AppendLiteral(literal);
        return phrase;
    }

    public void AppendLiteral(string literal)
    {
        string bracket = _unclosed is null ? Open : Close;
        string[] beforeAndAfter = literal.Split(bracket, 2);
        AppendFormatted(beforeAndAfter[0]);
        if (beforeAndAfter.Length == 1)
            return;

        if (_unclosed is null)
        {
            _unclosed = "";
        }
        else
        {
            _parts.Add(Mention.Parse(_unclosed));
            _unclosed = null;
        }

        AppendLiteral(beforeAndAfter[1]);
    }

    public void AppendFormatted(string? text)
    {
        if (_unclosed is null)
            _parts.Add(text ?? "");
        else
            _unclosed += text;
    }

    public void AppendFormatted(char character) => AppendFormatted(character.ToString());

    public void AppendFormatted(long count, string? format = null) =>
        AppendFormatted(count.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(double figure, string? format = null) =>
        AppendFormatted(figure.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(Mention mention) => _parts.Add(mention);

    public void AppendFormatted(Phrase? inner) => _parts.AddRange(inner?._parts ?? []);

    /// <summary>The text as one front end words it.</summary>
    public string Worded(Func<Mention, string> spell)
    {
        StringBuilder text = new();
        foreach (object part in _parts)
            text.Append(part is Mention mention ? spell(mention) : (string)part);
        return text.ToString();
    }

    /// <summary>The text for a caller of the library.</summary>
    public string InCSharp() => Worded(mention => mention.InCSharp());
}
