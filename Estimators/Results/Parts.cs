using GpuEstim.Estimators.Numerics;

namespace GpuEstim;

/// <summary>An estimate with its uncertainty.</summary>
public sealed record Coefficient
{
    internal Coefficient(string name, double estimate) => (Name, Estimate) = (name, estimate);

    /// <summary>As typed, without spaces.</summary>
    public string Name { get; }

    /// <summary>The estimate.</summary>
    public double Estimate { get; }

    /// <summary>Null where there is no variance.</summary>
    public double? StandardError { get; internal init; }

    /// <summary>The confidence interval. A profile interval may have an infinite end.</summary>
    public Interval? Interval { get; internal init; }

    /// <summary>The two-sided normal p-value of the hypothesis that it is zero.</summary>
    public double? PValue =>
        StandardError > 0 ? 2 * Distributions.NormalTail(Math.Abs(Estimate / StandardError.Value)) : null;

    internal static Coefficient Wald(string name, double estimate, double variance, double level)
    {
        double error = Math.Sqrt(Math.Max(variance, 0)),
            margin = Distributions.NormalCritical((1 - level) / 2) * error;
        return new(name, estimate) { StandardError = error, Interval = new(estimate - margin, estimate + margin) };
    }
}

/// <summary>The outcome of a test.</summary>
public sealed record TestResult
{
    internal TestResult(string name, string hypothesis, double statistic, double pValue) =>
        (Name, Hypothesis, Statistic, PValue) = (name, hypothesis, statistic, pValue);

    /// <summary>Such as lr, wald or jun_pinkse.</summary>
    public string Name { get; }

    /// <summary>What is tested.</summary>
    public string Hypothesis { get; }

    /// <summary>The statistic.</summary>
    public double Statistic { get; }

    /// <summary>The p-value to report: the bootstrap's, if there was one.</summary>
    public double PValue { get; internal init; }

    /// <summary>The large-sample p-value, where <see cref="PValue"/> is the bootstrap's.</summary>
    public double? AsymptoticPValue { get; internal init; }

    /// <summary>The number of restrictions.</summary>
    public int? DegreesOfFreedom { get; internal init; }

    /// <summary>Puts a bootstrap p-value first. The statistic counts as one more draw, so it is never zero.</summary>
    internal TestResult Bootstrapped(double observed, IReadOnlyCollection<double> draws) =>
        this with
        {
            AsymptoticPValue = PValue,
            PValue = (1.0 + draws.Count(draw => draw >= observed)) / (1 + draws.Count),
        };
}

/// <summary>How the data were smoothed.</summary>
public sealed record SmoothingSummary
{
    internal SmoothingSummary(IReadOnlyList<string> variables) => Variables = variables;

    /// <summary>The columns over which distances were taken.</summary>
    public IReadOnlyList<string> Variables { get; }

    /// <summary>Their transformation.</summary>
    public Scale? Scale { get; internal init; }

    /// <summary>The kernel, unless nearest neighbours were used.</summary>
    public Kernel? Kernel { get; internal init; }

    /// <summary>One for each of <see cref="Variables"/>.</summary>
    public IReadOnlyList<double> Bandwidth { get; internal init; } = [];

    /// <summary>The number of nearest neighbours, where those were used.</summary>
    public int? Neighbors { get; internal init; }

    /// <summary>The median over rows of 1/Σ_j w_ij².</summary>
    public double? MedianEffectiveNeighbors { get; internal init; }

    /// <summary>The least over rows of 1/Σ_j w_ij².</summary>
    public double? LeastEffectiveNeighbors { get; internal init; }

    /// <summary>The rows that trimming left out of the criterion.</summary>
    public int Trimmed { get; internal init; }
}

/// <summary>A local minimum other than the one reported.</summary>
public sealed record RivalMinimum
{
    internal RivalMinimum(IEnumerable<double> estimates, double criterion) =>
        (Estimates, Criterion) = ([.. estimates], criterion);

    /// <summary>In the order of the coefficients.</summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>The criterion there.</summary>
    public double Criterion { get; }
}

/// <summary>The fit at one bandwidth of a path.</summary>
public sealed record PathPoint
{
    internal PathPoint(double bandwidth, bool converged, IReadOnlyList<Coefficient> coefficients) =>
        (Bandwidth, Converged, Coefficients) = (bandwidth, converged, coefficients);

    /// <summary>The bandwidth of every conditioning variable.</summary>
    public double Bandwidth { get; }

    /// <summary>False if the criterion has no minimum at this bandwidth.</summary>
    public bool Converged { get; }

    /// <summary>The estimates, with Wald intervals.</summary>
    public IReadOnlyList<Coefficient> Coefficients { get; }
}
