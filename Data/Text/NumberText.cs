using System.Globalization;
using System.Runtime.CompilerServices;

namespace GpuEstim.Data.Text;

/// <summary>Reads numbers under either decimal mark. The machine's locale plays no part.</summary>
internal static class NumberText
{
    /// <summary>Stands for a decimal mark that is absent or unknown.</summary>
    public const char NoMark = '\0';

    /// <summary>A double holds every whole number up to this one.</summary>
    public const ulong LargestExactDigits = 1UL << 53;

    private const string GroupMarks = " '\u2019\u00A0\u202F\u2009";
    private const char UnicodeMinus = '\u2212';
    private const int LongestNumber = 64;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    /// <summary>The quick case: digits with at most one mark, which is taken for the decimal mark.</summary>
    /// <param name="text">The field.</param>
    /// <param name="value">Its number.</param>
    /// <param name="markAt">Where its mark is, or -1.</param>
    public static bool TryPlain(ReadOnlySpan<byte> text, out double value, out int markAt)
    {
        value = 0;
        markAt = -1;
        bool isNegative = text.Length > 0 && text[0] == '-';
        int first = isNegative ? 1 : 0;
        int mark = -1;
        ulong digits = 0;
        for (int k = first; k < text.Length; k++)
        {
            uint digit = (uint)(text[k] - '0');
            if (digit <= 9)
                digits = digits * 10 + digit;
            else if (mark < 0 && text[k] is (byte)'.' or (byte)',')
                mark = k;
            else
                return false;
        }

        markAt = mark;
        int decimals = mark < 0 ? 0 : text.Length - mark - 1;
        int count = text.Length - first - (mark < 0 ? 0 : 1);
        if (count == 0)
            return false;

        if (count < PowersOfTen.Length)
        {
            double size = digits <= LargestExactDigits ? Quotient(digits, decimals) : LongQuotient(digits, decimals);
            value = isNegative ? -size : size;
            if (!double.IsNaN(size))
                return true;
        }

        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        return double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Up to <see cref="LargestExactDigits"/> both operands are exact, so it is correctly rounded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Quotient(ulong digits, int decimals) => (long)digits / PowersOfTen[decimals];

    /// <summary>The number that a text means if <paramref name="decimalMark"/> is the decimal mark, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, char decimalMark)
    {
        if (text.Length is 0 or > LongestNumber)
            return double.NaN;
        if (IsInfinity(text.TrimStart("+-")))
            return text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;

        Span<char> plain = stackalloc char[LongestNumber];
        int length = Simplify(text, decimalMark, plain);
        bool isNumber = double.TryParse(
            plain[..length],
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        );
        return isNumber ? value : double.NaN;
    }

    /// <summary>Rewrites a number with a point, an ASCII minus and nothing between its thousands.</summary>
    /// <returns>The length written to <paramref name="plain"/>, or 0 if the text is no number.</returns>
    public static int Simplify(ReadOnlySpan<char> text, char decimalMark, Span<char> plain)
    {
        char thousandsMark = decimalMark == '.' ? ',' : '.';
        int length = 0;
        int groups = 0;
        int groupDigits = 0;
        bool inWholePart = true;
        foreach (char c in text)
        {
            bool isDigit = char.IsAsciiDigit(c);
            if (inWholePart && !isDigit && (c == thousandsMark || GroupMarks.Contains(c)))
            {
                if (!IsGroup(plain[(length - groupDigits)..length], isFirst: groups == 0))
                    return 0;
                groupDigits = 0;
                groups++;
                continue;
            }

            if (!isDigit && c != decimalMark && c is not ('+' or '-' or UnicodeMinus or 'e' or 'E'))
                return 0;
            if (inWholePart && isDigit)
                groupDigits++;
            bool isSign = length == 0 && c != decimalMark;
            inWholePart &= isDigit || isSign;
            plain[length] = c == decimalMark ? '.' : c;
            length++;
        }

        plain[..length].Replace(UnicodeMinus, '-');
        return groups == 0 || groupDigits == 3 ? length : 0;
    }

    public static bool IsNumber(ReadOnlySpan<char> text) =>
        !double.IsNaN(Parse(text, '.')) || !double.IsNaN(Parse(text, ','));

    /// <summary>The decimal mark that a text proves, or <see cref="NoMark"/>.</summary>
    public static char Evidence(ReadOnlySpan<char> text)
    {
        bool fitsPoint = !double.IsNaN(Parse(text, '.'));
        bool fitsComma = !double.IsNaN(Parse(text, ','));
        return OnlyMark(fitsPoint, fitsComma);
    }

    /// <summary>The mark that is shown, if just one is. Otherwise <see cref="NoMark"/>.</summary>
    public static char OnlyMark(bool point, bool comma)
    {
        if (point == comma)
            return NoMark;
        return point ? '.' : ',';
    }

    public static bool IsMissing(ReadOnlySpan<char> text)
    {
        if (text is "" or "NA" or "." or "#N/A" or "#NA" or "<NA>" or "N/A" or "n/a" or "\\N")
            return true;

        bool isStataCode = text is ['.', >= 'a' and <= 'z'];

        // Nan is a province of Thailand, and a name.
        bool isNotANumber = text.Equals("NaN", StringComparison.OrdinalIgnoreCase) && text is not "Nan";
        return isStataCode || isNotANumber || text.Equals("NULL", StringComparison.OrdinalIgnoreCase);
    }

    // Doubles printed in full have more digits than a double holds. The quotient of the rounded digits is corrected
    // by its exact remainder. NaN says that the result is too near a tie to be sure of its last bit.
    private static double LongQuotient(ulong digits, int decimals)
    {
        // Far more than the correction's own relative error, which is two roundings.
        const double Doubt = 1e-10;
        double power = PowersOfTen[decimals];
        double rounded = digits;
        double lost = (long)(digits - (ulong)rounded);
        double quotient = rounded / power;
        double remainder = Math.FusedMultiplyAdd(-quotient, power, rounded) + lost;
        double correction = remainder / power;

        double less = quotient + correction * (1 - Doubt);
        double more = quotient + correction * (1 + Doubt);
        return less == more ? less : double.NaN;
    }

    private static bool IsInfinity(ReadOnlySpan<char> text) =>
        text.Equals("inf", StringComparison.OrdinalIgnoreCase)
        || text.Equals("infinity", StringComparison.OrdinalIgnoreCase);

    // Separators cut the whole part into threes, or into the twos and last three of the Indian style.
    private static bool IsGroup(ReadOnlySpan<char> digits, bool isFirst)
    {
        if (digits.Length is 0 or > 3)
            return false;
        return isFirst ? digits[0] != '0' : digits.Length >= 2;
    }
}
