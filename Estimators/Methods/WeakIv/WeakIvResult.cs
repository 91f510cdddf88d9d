namespace GpuEstim;

/// <summary>The result of <see cref="WeakIv"/>. It has tests and sets, and no estimates.</summary>
public sealed record WeakIvResult : FitResult
{
    internal WeakIvResult(string parameter)
        : base("weakiv") => Parameter = parameter;

    /// <summary>The parameter of interest.</summary>
    public string Parameter { get; }

    /// <summary>The values that each test does not reject, the Jun–Pinkse test's first where it is given.</summary>
    public IReadOnlyList<ConfidenceSet> ConfidenceSets { get; internal init; } = [];

    /// <summary>
    /// The usual F statistic of the excluded instruments in the linear first stage of the tested regressor.
    /// </summary>
    public double? FirstStageF { get; internal init; }

    /// <summary>Its Wald version, robust to heteroskedasticity and to any clusters or serial correlation.</summary>
    public double? RobustFirstStageF { get; internal init; }
}

/// <summary>The values that a test does not reject.</summary>
public sealed record ConfidenceSet
{
    internal ConfidenceSet(string test, IReadOnlyList<Interval> intervals)
    {
        Test = test;
        Intervals = intervals;
    }

    /// <summary>The name of the test.</summary>
    public string Test { get; }

    /// <summary>Disjoint and in ascending order. There may be none, and an end may be infinite.</summary>
    public IReadOnlyList<Interval> Intervals { get; }
}
