namespace GpuEstim;

/// <summary>A method that gives estimates with standard errors.</summary>
public abstract record PointEstimator : Estimator
{
    internal const int DefaultDraws = 199;

    private protected PointEstimator() { }

    /// <summary>Every parameter's value. The result is then the criterion there, with no search or variance.</summary>
    [Option("at", "a=1,b=2", "Give the criterion at these values, with no search and no variance.")]
    public IReadOnlyDictionary<string, double>? At { get; init; }

    /// <summary>The kind of standard errors; the method's robust one unless given.</summary>
    [Option(
        "se",
        "robust|information|hessian|misspecified|sandwich|bootstrap",
        "The kind of standard errors. Each method takes some of these."
    )]
    public Variance? Variance { get; init; }

    /// <summary>A column that marks clusters of rows that may be correlated, or several with commas between.</summary>
    [Option("cluster", "COLUMNS", "Cluster the standard errors, one way or several.")]
    public string? Cluster { get; init; }

    /// <summary>Hypotheses to test, each one or more equations such as <c>a*b=1, c=0</c>.</summary>
    [Option("test", "a*b=1,c=0", "Test these restrictions jointly. Repeat for more tests.")]
    public IReadOnlyList<string> Tests { get; init; } = [];

    /// <summary>The kind of intervals; Wald unless given, or bootstrap for <see cref="Smd"/> with draws.</summary>
    [Option("ci", "wald|profile|bootstrap", "The kind of intervals.")]
    public IntervalKind? Intervals { get; init; }

    /// <summary>The number of bootstrap draws.</summary>
    [Option("bootstrap", "B", "The number of bootstrap draws.")]
    public int? Bootstrap { get; init; }

    /// <summary>The kernel; the method's own unless given.</summary>
    [Option("kernel", "gaussian|epanechnikov|biweight|triangular|laplace|logistic|student", "The kernel.")]
    public Kernel? Kernel { get; init; }

    /// <summary>The bandwidth, on the transformed scale.</summary>
    [Option("bandwidth", "auto|cv|H[,H...]", "One value for all conditioning variables, or one each.")]
    public Bandwidth Bandwidth { get; init; } = Bandwidth.Auto;

    internal override string? ClusterColumns => Cluster;

    internal override void Validate()
    {
        base.Validate();
        Require.That(
            Bootstrap is null or >= 9 and <= 1_000_000,
            "invalid_value",
            $"[[Bootstrap]] takes from 9 to 1,000,000 draws. 199 or 999 is usual."
        );

        bool setsVariance = Variance is not null || Cluster is not null || Hac is not null;
        bool asksInference = Tests.Count > 0 || Intervals is not null || Bootstrap is not null;
        Require.That(
            At is null || !(setsVariance || asksInference || Bounds.Count > 0),
            "option_conflict",
            $"[[At]] gives the criterion alone, so [[Variance]], [[Cluster]], [[Hac]], [[Tests]], [[Intervals]], "
                + $"[[Bootstrap]] and [[Bounds]] do not apply. Leave them out, or leave out [[At]]."
        );
    }

    /// <summary>Refuses the kinds of standard errors and intervals that a method lacks.</summary>
    private protected void Allow(string method, Variance[] variances, IntervalKind[] intervals)
    {
        if (Variance is { } variance && !variances.Contains(variance))
        {
            string choices = string.Join(", ", variances.Select(Wording.Name));
            throw new InputException(
                "not_applicable",
                $"{method} has no such standard errors. For [[Variance]], choose from: {choices}."
            );
        }

        if (Intervals is { } kind && !intervals.Contains(kind))
        {
            string choices = string.Join(", ", intervals.Select(Wording.Name));
            throw new InputException(
                "not_applicable",
                $"{method} has no such intervals. For [[Intervals]], choose from: {choices}."
            );
        }
    }
}
