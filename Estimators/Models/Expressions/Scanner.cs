using System.Globalization;
using System.Text;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Reads the symbols, names and numbers of a formula or expression, and points at an error's place.</summary>
internal sealed class Scanner
{
    private const int ShownBefore = 60;
    private const int ShownAfter = 40;
    private const char NoQuote = '\0';

    private readonly string _text;
    private readonly string _what;
    private int _depth;

    /// <param name="text">What the user typed.</param>
    /// <param name="what">What to call it in a message.</param>
    public Scanner(string text, string what)
    {
        _text = text;
        _what = what;
        Require.That(
            text.Length <= Limits.ExpressionLength,
            "limit_exceeded",
            $"The {what} has {text.Length:N0} characters, and the limit is {Limits.ExpressionLength:N0}. "
                + $"Compute part of it as a column of the file."
        );
        Advance(0);
    }

    public int Position { get; set; }

    public bool AtEnd => Position == _text.Length;

    /// <summary>A name as a formula must have it: in backticks, unless it is plain.</summary>
    public static string Quote(string name)
    {
        bool isPlain = name.Length > 0 && char.IsLetter(name[0]) && name.All(ContinuesName);
        return isPlain ? name : $"`{name}`";
    }

    public bool Sees(string symbol) => _text.AsSpan(Position).StartsWith(symbol);

    public bool Accept(string symbol)
    {
        if (!Sees(symbol))
            return false;
        Advance(symbol.Length);
        return true;
    }

    public void Expect(string symbol, string remedy)
    {
        if (!Accept(symbol))
            throw Error($"{remedy}");
    }

    public void ExpectEnd(string remedy)
    {
        if (Sees(")"))
            throw Error($"this bracket was never opened. Remove it");
        if (!AtEnd)
            throw Error($"{remedy}");
    }

    /// <summary>The text from a place up to here, as it was typed.</summary>
    public string TypedSince(int start) => _text[start..Position].Trim();

    /// <summary>The text from a place up to here as a label: without spaces outside quotes.</summary>
    public string Since(int start, bool keepBackticks = false)
    {
        StringBuilder label = new();
        char quote = NoQuote;
        foreach (char c in _text.AsSpan(start..Position))
        {
            bool isBacktick = c == '`' && quote is NoQuote or '`';
            quote = QuoteAfter(c, quote);
            bool isSpacing = quote == NoQuote && char.IsWhiteSpace(c);
            if (!isSpacing && (keepBackticks || !isBacktick))
                label.Append(c);
        }

        return label.ToString();
    }

    /// <summary>Each |, ~ and = outside quotes and brackets, from here to the end or to a closing bracket.</summary>
    /// <param name="skip">Characters to pass over first.</param>
    public string SeparatorsAhead(int skip = 0)
    {
        StringBuilder separators = new();
        char quote = NoQuote;
        int depth = 0;
        for (int k = Position + skip; k < _text.Length && depth >= 0; k++)
        {
            char c = _text[k];
            quote = QuoteAfter(c, quote);
            if (quote != NoQuote)
                continue;
            if (c is '(' or '[')
                depth++;
            else if (c is ')' or ']')
                depth--;
            else if (depth == 0 && c is '|' or '~' or '=')
                separators.Append(c);
        }

        return separators.ToString();
    }

    /// <summary>A plain or backticked name, or the longest of some known names, which may hold any character.</summary>
    public string? Name(IEnumerable<string>? known = null)
    {
        string? longest = known?.Where(SeesWhole).MaxBy(name => name.Length);
        if (longest is not null)
            return Take(longest.Length);
        if (Sees("`"))
            return Quoted();

        char first = At(Position);
        bool startsName = char.IsLetter(first) || first == '_' || first == '.' && char.IsLetter(At(Position + 1));
        if (!startsName)
            return null;

        int end = Position;
        while (ContinuesName(At(end)))
            end++;
        return Take(end - Position);
    }

    /// <summary>Text in single or double quotes.</summary>
    public string? Text() => Sees("\"") || Sees("'") ? Quoted() : null;

    public double? Number()
    {
        int end = Position;
        while (char.IsAsciiDigit(At(end)) || At(end) == '.')
            end++;

        int exponent = At(end + 1) is '+' or '-' ? end + 2 : end + 1;
        if (end > Position && At(end) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            end = exponent;
            while (char.IsAsciiDigit(At(end)))
                end++;
        }

        ReadOnlySpan<char> digits = _text.AsSpan(Position..end);
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || !double.IsFinite(value))
            return null;
        Advance(digits.Length);
        return value;
    }

    /// <summary>Reads "name =" before an argument, if it is there.</summary>
    public bool AcceptArgumentName(string name)
    {
        int start = Position;
        if (Name() == name && !Sees("==") && Accept("="))
            return true;
        Position = start;
        return false;
    }

    /// <summary>A whole number, perhaps with a minus.</summary>
    public int? Integer()
    {
        int start = Position;
        int sign = Accept("-") ? -1 : 1;
        if (Number() is { } number && double.IsInteger(number) && number <= int.MaxValue)
            return sign * (int)number;
        Position = start;
        return null;
    }

    /// <summary>What comes next, if it is such as 2020-06-01, 1/6/2020 or 2020-06, with no space in it.</summary>
    public string? DateAhead()
    {
        int end = Position;
        while (char.IsAsciiDigit(At(end)) || At(end) is '-' or '/')
            end++;

        string ahead = _text[Position..end];
        bool isDate = ahead.Split(ahead.Contains('-') ? '-' : '/') switch
        {
            [string year, ['0', _]] => IsYear(year),
            [string year, { Length: 1 or 2 }, { Length: 1 or 2 }] when IsYear(year) => true,
            [{ Length: 1 or 2 }, { Length: 1 or 2 }, string year] => IsYear(year),
            _ => false,
        };
        return isDate ? ahead : null;
    }

    /// <summary>Parses something nested, refusing a depth that could exhaust the stack.</summary>
    public T Nested<T>(Func<T> parse)
    {
        _depth++;
        if (_depth > Limits.ExpressionDepth)
        {
            throw Error(
                $"it is nested more than {Limits.ExpressionDepth} levels deep, the limit. "
                    + $"Compute part of it as a column of the file"
            );
        }

        T result = parse();
        _depth--;
        return result;
    }

    /// <summary>An error that shows the text, with a caret under a place: the present one unless given.</summary>
    public InputException Error(Phrase remedy, int? position = null)
    {
        int at = position ?? Position;
        int first = Math.Max(at - ShownBefore, 0);
        int end = Math.Min(at + ShownAfter, _text.Length);
        string shown = string.Concat(_text[first..end].Select(c => char.IsControl(c) ? ' ' : c));
        string caret = new string(' ', at - first) + "^";
        string stop = remedy.InCSharp()[^1] is '.' or '?' ? "" : ".";
        return new("syntax_error", $"Cannot read the {_what}: {remedy}{stop}\n  {shown}\n  {caret}");
    }

    private static bool IsYear(string digits) => digits is ['1', '8' or '9', _, _] or ['2', '0', _, _];

    private static bool ContinuesName(char c) =>
        char.IsLetterOrDigit(c)
        || c is '_' or '.'
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    // The quote that is open once a character has been read.
    private static char QuoteAfter(char c, char open)
    {
        if (open == NoQuote)
            return c is '`' or '"' or '\'' ? c : NoQuote;
        return c == open ? NoQuote : open;
    }

    private bool SeesWhole(string name)
    {
        bool runsOn = ContinuesName(name[^1]) && ContinuesName(At(Position + name.Length));
        return Sees(name) && !runsOn;
    }

    private char At(int index) => index < _text.Length ? _text[index] : '\0';

    private string Quoted()
    {
        char quote = _text[Position];
        int end = _text.IndexOf(quote, Position + 1);
        if (end < 0)
            throw Error($"this quote is never closed. Add the closing {quote}");
        return Take(end + 1 - Position)[1..^1];
    }

    private string Take(int length)
    {
        string taken = _text.Substring(Position, length);
        Advance(length);
        return taken;
    }

    private void Advance(int length)
    {
        Position += length;
        while (char.IsWhiteSpace(At(Position)))
            Position++;
    }
}
