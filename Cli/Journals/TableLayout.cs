namespace GpuEstim.Cli.Journals;

/// <summary>What a table shows, and under what names.</summary>
/// <param name="Headings">One for each fit.</param>
/// <param name="Coefficients">The names of those to show, in order.</param>
internal sealed record TableLayout(string[] Headings, string[] Coefficients)
{
    public const int UsualDigits = 3;

    /// <summary>The significant digits of the smallest standard error in a row.</summary>
    public int Digits { get; init; } = UsualDigits;

    /// <summary>Words to show for the names of coefficients and columns.</summary>
    public Dictionary<string, string> Labels { get; init; } = [];

    /// <summary>Also show 2SLS and the tests against it, as a fit's own table does.</summary>
    public bool ComparesWithTsls { get; init; }

    /// <summary>Every coefficient, under the methods' names.</summary>
    public static TableLayout Whole(SavedFit[] fits)
    {
        string[] names = fits.SelectMany(fit => fit.Names()).Distinct().ToArray();
        return new(MethodHeading.For(fits), names);
    }

    public string Label(string name) => Labels.GetValueOrDefault(name, name);
}
