using System.Text.Json.Serialization;

namespace GpuEstim.Cli.Journals;

/// <summary>The parts of a result's JSON that a table shows. What an older release lacks has a default.</summary>
internal sealed record SavedFit(string Method, int N, bool Converged, SavedFit.Estimate[] Coefficients)
{
    public string? Title { get; init; }

    public string? Se { get; init; }

    public int? Clusters { get; init; }

    public Group[] ClusterColumns { get; init; } = [];

    public int? HacLags { get; init; }

    public int? Periods { get; init; }

    public Group[] Absorbed { get; init; } = [];

    public string? Weights { get; init; }

    public double Level { get; init; } = 0.95;

    public double[] Bandwidth { get; init; } = [];

    public string? Normalized { get; init; }

    public string? Parameter { get; init; }

    /// <summary>weakiv's own, which takes the errors to be homoskedastic.</summary>
    public double? FirstStageF { get; init; }

    public Check[] Diagnostics { get; init; } = [];

    public Estimate[] Tsls { get; init; } = [];

    public Test[] Tests { get; init; } = [];

    public Set[] ConfidenceSets { get; init; } = [];

    public string[] Warnings { get; init; } = [];

    /// <summary>The names of its coefficients, with the one that is fixed at 1 first.</summary>
    public IEnumerable<string> Names()
    {
        if (Normalized is not null)
            yield return Normalized;
        foreach (Estimate estimate in Coefficients)
            yield return estimate.Name;
    }

    public Check? Diagnostic(string name) => Array.Find(Diagnostics, check => check.Name == name);

    internal sealed record Estimate(
        string Name,
        [property: JsonPropertyName("estimate")] double? Value,
        double? StdError = null,
        double? PValue = null
    );

    internal sealed record Group(string Name, int Levels);

    internal sealed record Check(string Name, double? Statistic, double? PValue = null);

    internal sealed record Test(string Name, double? PValue, string? Hypothesis = null);

    /// <summary>Each piece is a low and a high end, with null for an infinite one.</summary>
    internal sealed record Set(string Name, [property: JsonPropertyName("set")] double?[][] Pieces)
    {
        public Interval[] Intervals() =>
            Array.ConvertAll(Pieces, piece => new Interval(
                piece[0] ?? double.NegativeInfinity,
                piece[1] ?? double.PositiveInfinity
            ));
    }
}
