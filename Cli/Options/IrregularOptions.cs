using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Cli.Options;

/// <summary>The options whose spelling does not follow from their type.</summary>
internal static class IrregularOptions
{
    private const int UsualPathPoints = 9;
    private const int MostPathPoints = 200;

    /// <summary>The value, or null if the option is a regular one.</summary>
    public static object? Read(Setting setting) =>
        setting.Flag.Name switch
        {
            // Commas do not separate these: each use of the flag is one item.
            "--moment" or "--test" => setting.Texts,
            "--sums" => setting.Choice("auto", "dense") == "dense",
            "--null" => Hypothesis(setting).Value,
            "--gamma" => Gamma(setting),
            "--path" => Path(setting),
            "--separator" => Separator(setting),
            "--decimal" => DecimalMark(setting),
            "--skip" => SkippedLines(setting),
            _ => null,
        };

    /// <summary>--null x=1 gives the parameter as well as its value.</summary>
    public static WeakIv WithParameterOfNull(WeakIv estimator, Arguments given)
    {
        if (given.Named("--null") is not { } hypothesis)
            return estimator;
        if (estimator.Parameter is not null)
            throw OneParameterOnly();
        return estimator with { Parameter = Hypothesis(hypothesis).Key };
    }

    private static KeyValuePair<string, double> Hypothesis(Setting setting)
    {
        Dictionary<string, double> values = setting.Assignments(setting.Number);
        if (values.Count > 1)
            throw OneParameterOnly();
        return values.First();
    }

    private static InputException OneParameterOnly() =>
        new("option_conflict", $"weakiv tests one parameter. Name it once, with [[Null]] or with [[Parameter]].");

    private static double Gamma(Setting setting)
    {
        string text = setting.Text().ToLowerInvariant();
        return text switch
        {
            "el" => -1,
            "hellinger" => -0.5,
            "et" => 0,
            "cue" => 1,
            [>= 'a' and <= 'z', ..] => throw setting.Invalid(text, "a number, or one of el, hellinger, et and cue"),
            _ => setting.Number(),
        };
    }

    // A list of bandwidths, or a range that is spaced evenly in the logarithm.
    private static double[] Path(Setting setting)
    {
        string[] parts = setting.Text().Split(':');
        if (parts.Length == 1)
            return setting.Numbers();

        double low = setting.Number(parts[0]);
        double high = setting.Number(parts[1]);
        double count = parts.Length == 2 ? UsualPathPoints : setting.Number(parts[2]);
        bool isRange = parts.Length <= 3 && low > 0 && high > low;
        bool isCount = double.IsInteger(count) && count is >= 2 and <= MostPathPoints;
        if (!isRange || !isCount)
        {
            string wanted = $"LOW:HIGH:COUNT with 0 < LOW < HIGH and up to {MostPathPoints} points, as in 0.1:1.6:9";
            throw setting.Invalid(setting.Text(), wanted);
        }

        double[] bandwidths = new double[(int)count];
        for (int k = 0; k < bandwidths.Length; k++)
            bandwidths[k] = BandwidthRule.Round(low * Math.Pow(high / low, k / (count - 1)));
        return bandwidths;
    }

    private static char Separator(Setting setting) =>
        setting.Text() switch
        {
            "tab" or "\\t" => '\t',
            "space" => ' ',
            [char only] => only,
            _ => throw setting.Invalid(setting.Text(), "one character, tab or space"),
        };

    private static char DecimalMark(Setting setting) =>
        setting.Text() switch
        {
            "point" or "." => '.',
            "comma" or "," => ',',
            _ => throw setting.Invalid(setting.Text(), "point or comma"),
        };

    private static int SkippedLines(Setting setting)
    {
        int lines = setting.Integer();
        if (lines < 0)
            throw setting.Invalid(setting.Text(), "a count of lines");
        return lines;
    }
}
