namespace GpuEstim.Cli.Journals;

/// <summary>The short name that heads a fit's column.</summary>
internal static class MethodHeading
{
    // By how a result's title begins. Any other fit goes by its command's name.
    private static readonly Dictionary<string, string> ShortNames = new()
    {
        ["Two-stage"] = "2SLS",
        ["Ordinary"] = "OLS",
        ["Nonlinear"] = "NLS",
        ["Dominguez"] = "DL",
        ["Optimal instruments by nearest"] = "k-NN IV",
        ["Optimal instruments by kernel"] = "Kernel IV",
        ["Efficient smooth"] = "Eff. SMD",
        ["Weighted"] = "WSLS",
        ["Two-step local"] = "Local GMM",
        ["Local exponential"] = "ET",
        ["Local continuous"] = "CUE",
        ["Local Hellinger"] = "Hellinger",
        ["Local empirical"] = "SEL",
        ["Local Cressie"] = "Local CR",
        ["Tests"] = "Weak IV",
    };

    /// <summary>Numbered, if there are several.</summary>
    public static string[] For(SavedFit[] fits)
    {
        if (fits.Length == 1)
            return [Of(fits[0])];
        return fits.Select((fit, place) => $"({place + 1}) {Of(fit)}").ToArray();
    }

    private static string Of(SavedFit fit)
    {
        string title = fit.Title ?? "";
        string name = fit.Method.ToUpperInvariant();
        foreach ((string beginning, string shortName) in ShortNames)
        {
            if (title.StartsWith(beginning, StringComparison.Ordinal))
                name = shortName;
        }

        string[] aroundQuantile = title.Split(", quantile ");
        return aroundQuantile.Length == 2 ? $"{name} q={aroundQuantile[1]}" : name;
    }
}
