using System.Globalization;

namespace GpuEstim.Data.Identity;

/// <summary>Decimal numbers of any length, held as text in one normal form, such as -120.5.</summary>
internal static class ExactNumber
{
    /// <summary>From here up, a double cannot hold every whole number.</summary>
    public const double FirstInexactInteger = 1L << 53;

    // Beyond any double, and small enough to write out.
    private const int LargestExponent = 400;

    public static string Of(double value) => Normalize(Column.Format(value)) ?? Column.Format(value);

    /// <summary>The number without an exponent, a plus or any needless zero. Null if the text is no number.</summary>
    public static string? Normalize(string text)
    {
        bool isNegative = text.StartsWith('-');
        string unsigned = isNegative || text.StartsWith('+') ? text[1..] : text;
        string[] parts = unsigned.Split('e', 'E');
        int exponent = 0;
        if (parts.Length > 2 || parts.Length == 2 && !TryReadExponent(parts[1], out exponent))
            return null;

        string[] halves = parts[0].Split('.');
        string digits = string.Concat(halves);
        if (halves.Length > 2 || digits.Length == 0 || digits.AsSpan().ContainsAnyExceptInRange('0', '9'))
            return null;

        string magnitude = PlacePoint(digits, halves[0].Length + exponent);
        return isNegative && magnitude != "0" ? "-" + magnitude : magnitude;
    }

    /// <summary>Orders two numbers in normal form: -1, 0 or 1.</summary>
    public static int Compare(string left, string right)
    {
        bool isNegative = left.StartsWith('-');
        if (isNegative != right.StartsWith('-'))
            return isNegative ? -1 : 1;

        int order = WholeLength(left).CompareTo(WholeLength(right));
        if (order == 0)
            order = Math.Sign(string.CompareOrdinal(left, right));
        return isNegative ? -order : order;
    }

    private static bool TryReadExponent(string text, out int exponent) =>
        int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent)
        && exponent is >= -LargestExponent and <= LargestExponent;

    private static string PlacePoint(string digits, int wholeDigits)
    {
        if (wholeDigits < 0)
        {
            digits = new string('0', -wholeDigits) + digits;
            wholeDigits = 0;
        }

        digits = digits.PadRight(wholeDigits, '0');
        string whole = digits[..wholeDigits].TrimStart('0').PadLeft(1, '0');
        string fraction = digits[wholeDigits..].TrimEnd('0');
        return fraction.Length == 0 ? whole : $"{whole}.{fraction}";
    }

    private static int WholeLength(string number)
    {
        int point = number.IndexOf('.');
        return point < 0 ? number.Length : point;
    }
}
