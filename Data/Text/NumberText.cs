using System.Globalization;

namespace GpuEstim.Data.Text;

/// <summary>Reads numbers under either decimal mark. The machine's locale plays no part.</summary>
internal static class NumberText
{
    private const string GroupMarks = " '\u2019\u00A0\u202F\u2009";

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    /// <summary>
    /// The quick case: digits with at most one mark, which is given back (0 if none). False for anything else, and for
    /// texts like 1,234 whose mark could also separate thousands.
    /// </summary>
    public static bool TryPlain(ReadOnlySpan<byte> text, out double value, out byte mark)
    {
        (value, mark) = (0, 0);
        int first = text.Length > 0 && text[0] == '-' ? 1 : 0,
            markAt = -1;
        ulong digits = 0;
        for (int k = first; k < text.Length; k++)
        {
            uint digit = (uint)(text[k] - '0');
            if (digit <= 9)
                digits = digits * 10 + digit;
            else if (markAt < 0 && text[k] is (byte)'.' or (byte)',')
                (markAt, mark) = (k, text[k]);
            else
                return false;
        }

        int decimals = markAt < 0 ? 0 : text.Length - markAt - 1,
            count = text.Length - first - (markAt < 0 ? 0 : 1);
        if (count == 0 || decimals == 3 && count is > 3 and <= 6 && text[first] != '0')
            return false;

        // Both operands are exact, so the quotient is correctly rounded.
        if (count < PowersOfTen.Length && digits <= 1UL << 53)
        {
            value = (first == 1 ? -1.0 : 1.0) * (long)digits / PowersOfTen[decimals];
            return true;
        }

        return mark != ','
            && double.TryParse(
                text,
                NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out value
            );
    }

    /// <summary>The number that a text means if <paramref name="decimalMark"/> is the decimal mark, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, char decimalMark)
    {
        Span<char> plain = stackalloc char[64];
        if (text.Length == 0 || text.Length > plain.Length)
            return double.NaN;
        if (
            text.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase)
            || text.TrimStart("+-").Equals("infinity", StringComparison.OrdinalIgnoreCase)
        )
            return text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;

        // Separators must cut the whole part into threes, or the twos and last three of the Indian style.
        int length = 0,
            run = 0,
            groups = 0;
        bool whole = true;
        foreach (char c in text)
        {
            if (whole && (c == (decimalMark == '.' ? ',' : '.') || GroupMarks.Contains(c)))
            {
                if (run is 0 or > 3 || (groups == 0 ? plain[length - run] == '0' : run < 2))
                    return double.NaN;
                (run, groups) = (0, groups + 1);
                continue;
            }

            if (!(char.IsAsciiDigit(c) || c == decimalMark || c is '+' or '-' or '\u2212' or 'e' or 'E'))
                return double.NaN;
            run += whole && char.IsAsciiDigit(c) ? 1 : 0;
            whole &= char.IsAsciiDigit(c) || length == 0 && c != decimalMark;
            plain[length++] =
                c == decimalMark ? '.'
                : c == '\u2212' ? '-'
                : c;
        }

        return
            (groups == 0 || run == 3)
            && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;
    }

    public static bool IsNumber(ReadOnlySpan<char> text) =>
        !double.IsNaN(Parse(text, '.')) || !double.IsNaN(Parse(text, ','));

    /// <summary>The decimal mark that a text proves, or 0.</summary>
    public static char Evidence(ReadOnlySpan<char> text) =>
        (double.IsNaN(Parse(text, '.')), double.IsNaN(Parse(text, ','))) switch
        {
            (false, true) => '.',
            (true, false) => ',',
            _ => '\0',
        };

    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text is "" or "NA" or "." or "#N/A" or "#NA" or "<NA>" or "N/A" or "n/a" or "\\N" or ['.', >= 'a' and <= 'z']
        || text.Equals("NaN", StringComparison.OrdinalIgnoreCase) && text is not "Nan"
        || text.Equals("NULL", StringComparison.OrdinalIgnoreCase);
}
