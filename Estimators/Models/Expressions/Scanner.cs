using System.Globalization;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Reads the symbols, names and numbers of a formula or expression, and points at the place of an error.</summary>
internal sealed class Scanner
{
    private readonly string _text,
        _what;
    private int _depth;

    /// <param name="text">What the user typed.</param>
    /// <param name="what">What to call it in a message.</param>
    public Scanner(string text, string what)
    {
        (_text, _what) = (text, what);
        if (text.Length > Limits.ExpressionLength)
            throw new InputException(
                $"The {what} has {text.Length:N0} characters, and the limit is {Limits.ExpressionLength:N0}. Compute part of it as a column of the file."
            );
        SkipSpaces();
    }

    public int Position { get; set; }

    public bool AtEnd => Position == _text.Length;

    public bool Sees(string symbol) => _text.AsSpan(Position).StartsWith(symbol);

    public bool Accept(string symbol) => Sees(symbol) && Advance(symbol.Length);

    public void Expect(string symbol, string remedy)
    {
        if (!Accept(symbol))
            throw Error(remedy);
    }

    public void ExpectEnd(string remedy)
    {
        if (!AtEnd)
            throw Error(Sees(")") ? "this bracket was never opened. Remove it" : remedy);
    }

    /// <summary>The text since <paramref name="start"/> as a label: without backticks, and without spaces outside quotes.</summary>
    public string Since(int start)
    {
        char quote = '\0';
        return string.Concat(
            _text[start..Position]
                .Where(c =>
                {
                    bool tick = c == '`' && quote is '\0' or '`';
                    quote =
                        quote == 0 && c is '`' or '"' or '\'' ? c
                        : c == quote ? '\0'
                        : quote;
                    return !tick && (quote != 0 || !char.IsWhiteSpace(c));
                })
        );
    }

    /// <summary>A plain or backticked name, or the longest of some <paramref name="known"/> names that may hold any character.</summary>
    public string? Name(IEnumerable<string>? known = null)
    {
        if (
            known
                ?.Where(name => Sees(name) && !(ContinuesName(name[^1]) && ContinuesName(At(Position + name.Length))))
                .MaxBy(name => name.Length) is
            { } found
        )
            return Take(found.Length);
        if (Sees("`"))
            return Quoted();
        int end = Position;
        if (char.IsLetter(At(end)) || At(end) == '_' || At(end) == '.' && char.IsLetter(At(end + 1)))
        {
            while (ContinuesName(At(end)))
                end++;
        }

        return end > Position ? Take(end - Position) : null;
    }

    public string? Text() => Sees("\"") || Sees("'") ? Quoted() : null;

    public double? Number()
    {
        int end = Position;
        while (char.IsAsciiDigit(At(end)) || At(end) == '.')
            end++;
        int exponent = At(end + 1) is '+' or '-' ? end + 2 : end + 1;
        if (end > Position && At(end) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            for (end = exponent; char.IsAsciiDigit(At(end)); )
                end++;
        }

        return
            double.TryParse(
                _text.AsSpan(Position..end),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out double value
            )
            && double.IsFinite(value)
            && Advance(end - Position)
            ? value
            : null;
    }

    /// <summary>Parses something nested, refusing a depth that could exhaust the stack.</summary>
    public T Nested<T>(Func<T> parse)
    {
        if (++_depth > Limits.ExpressionDepth)
            throw Error(
                $"it is nested more than {Limits.ExpressionDepth} levels deep, the limit. Compute part of it as a column of the file"
            );
        T result = parse();
        _depth--;
        return result;
    }

    public InputException Error(string remedy, int? position = null)
    {
        int at = position ?? Position,
            first = Math.Max(at - 60, 0);
        string shown = string.Concat(
            _text[first..Math.Min(at + 40, _text.Length)].Select(c => char.IsControl(c) ? ' ' : c)
        );
        return new(
            $"Cannot read the {_what}: {remedy.TrimEnd('.')}{(remedy.EndsWith('?') ? "" : ".")}\n  {shown}\n  {new string(' ', at - first)}^"
        );
    }

    private static bool ContinuesName(char c) =>
        char.IsLetterOrDigit(c)
        || c is '_' or '.'
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    private char At(int index) => index < _text.Length ? _text[index] : '\0';

    private string Quoted()
    {
        int end = _text.IndexOf(_text[Position], Position + 1);
        return end < 0
            ? throw Error($"this quote is never closed. Add the closing {_text[Position]}")
            : Take(end + 1 - Position)[1..^1];
    }

    private string Take(int length)
    {
        string taken = _text.Substring(Position, length);
        Advance(length);
        return taken;
    }

    private bool Advance(int length)
    {
        Position += length;
        SkipSpaces();
        return true;
    }

    private void SkipSpaces()
    {
        while (char.IsWhiteSpace(At(Position)))
            Position++;
    }
}
