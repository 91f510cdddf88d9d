using System.Globalization;

namespace GpuEstim.Cli.Output;

/// <summary>Numbers as tables show them.</summary>
internal static class Numbers
{
    // Beyond these, a number reads better with an exponent.
    private const int MostDecimals = 10;
    private const double LargestPlain = 1e12;

    private const double LeastPValue = 1e-4;

    /// <summary>A value, to the decimal place at which <paramref name="precision"/> has so many digits.</summary>
    public static string To(double value, double? precision, int digits = 4)
    {
        if (!double.IsFinite(value))
            return value > 0 ? "inf" : "-inf";
        if (precision is not > 0 || Math.Abs(value) >= LargestPlain)
            return General(value, digits + 2);

        int leadingPlace = (int)Math.Floor(Math.Log10(precision.Value));
        int decimals = digits - 1 - leadingPlace;
        if (decimals > MostDecimals)
            return General(value, digits + 2);
        return Fixed(value, Math.Max(decimals, 0));
    }

    public static string Fixed(double value, int decimals) =>
        value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    public static string General(double value, int digits = 6) =>
        value.ToString($"G{digits}", CultureInfo.InvariantCulture);

    /// <summary>Such as a t or an F: two decimals unless asked.</summary>
    public static string Statistic(double value, int decimals = 2) => To(value, precision: 1, digits: decimals + 1);

    public static string PValue(double p) => p < LeastPValue ? "<0.0001" : Fixed(p, 4);

    public static string Percent(double level) => General(100 * level) + "%";

    /// <summary>A union of intervals, with enough digits to tell the ends of each apart.</summary>
    public static string Set(IReadOnlyList<Interval> set)
    {
        if (set.Count == 0)
            return "empty";

        string[] pieces = new string[set.Count];
        for (int k = 0; k < pieces.Length; k++)
            pieces[k] = Piece(set[k]);
        return string.Join(" U ", pieces);
    }

    private static string Piece(Interval piece)
    {
        double width = piece.High - piece.Low;
        string End(double value) => double.IsFinite(width) ? To(value, width) : General(value, 4);

        string low = double.IsFinite(piece.Low) ? "[" + End(piece.Low) : "(-inf";
        string high = double.IsFinite(piece.High) ? End(piece.High) + "]" : "inf)";
        return $"{low}, {high}";
    }
}
