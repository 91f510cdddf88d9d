using System.Globalization;

namespace GpuEstim.Cli.Output;

/// <summary>Numbers as tables show them.</summary>
internal static class Numbers
{
    /// <summary>A value to the decimal place at which <paramref name="precision"/> has some significant digits.</summary>
    public static string To(double value, double? precision, int digits = 4)
    {
        if (!double.IsFinite(value))
            return value > 0 ? "inf" : "-inf";
        int decimals = precision > 0 ? digits - 1 - (int)Math.Floor(Math.Log10(precision.Value)) : int.MaxValue;
        return decimals > 10 || Math.Abs(value) >= 1e12
            ? value.ToString($"G{digits + 2}", CultureInfo.InvariantCulture)
            : value.ToString($"F{Math.Max(decimals, 0)}", CultureInfo.InvariantCulture);
    }

    public static string General(double value, int digits = 6) =>
        value.ToString($"G{digits}", CultureInfo.InvariantCulture);

    public static string PValue(double p) => p < 1e-4 ? "<0.0001" : p.ToString("F4", CultureInfo.InvariantCulture);

    public static string Percent(double level) => General(100 * level) + "%";

    /// <summary>A union of intervals, with enough digits to tell the ends of each apart.</summary>
    public static string Set(IReadOnlyList<Interval> set) =>
        set.Count == 0
            ? "empty"
            : string.Join(
                " U ",
                set.Select(piece =>
                {
                    double? width = double.IsFinite(piece.High - piece.Low) ? piece.High - piece.Low : null;
                    string End(double value) =>
                        width is null && double.IsFinite(value) ? General(value, 4) : To(value, width);
                    return $"{(double.IsFinite(piece.Low) ? '[' : '(')}{End(piece.Low)}, {End(piece.High)}{(double.IsFinite(piece.High) ? ']' : ')')}";
                })
            );
}
