namespace GpuEstim;

/// <summary>The outcome of a test.</summary>
public sealed record TestResult
{
    internal TestResult(string name, string hypothesis, double statistic, double pValue)
    {
        Name = name;
        Hypothesis = hypothesis;
        Statistic = statistic;
        PValue = pValue;
    }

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
    internal TestResult Bootstrapped(double observed, IReadOnlyCollection<double> draws)
    {
        int asLarge = draws.Count(draw => draw >= observed);
        return this with { AsymptoticPValue = PValue, PValue = (1.0 + asLarge) / (1 + draws.Count) };
    }
}
