using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.Distributions;

namespace GpuEstim.Estimators.Inference;

/// <summary>What statistics are compared with: the normal and χ², or Student's t and F.</summary>
/// <param name="Degrees">Those of the variance estimate; null for the large-sample distributions.</param>
internal sealed record Reference(int? Degrees)
{
    // A χ² quantile cannot be found from 1 − p below this.
    private const double SmallestInvertibleTail = 1e-12;

    public static Reference Normal { get; } = new(Degrees: null);

    /// <summary>The half-width of a two-sided interval, in standard errors.</summary>
    public double Critical(double level)
    {
        double tail = (1 - level) / 2;
        return Degrees is { } degrees
            ? Distributions.StudentCritical(tail, degrees)
            : Distributions.NormalCritical(tail);
    }

    /// <summary>The two-sided p-value of an estimate over its standard error.</summary>
    public double TwoSided(double ratio)
    {
        double size = Math.Abs(ratio);
        return 2 * (Degrees is { } degrees ? Distributions.StudentTail(size, degrees) : Distributions.NormalTail(size));
    }

    /// <summary>The p-value of a statistic that is χ² in large samples.</summary>
    public double ChiSquare(double statistic, int restrictions) =>
        Degrees is { } degrees
            ? Distributions.FTail(statistic / restrictions, restrictions, degrees)
            : Distributions.ChiSquareTail(statistic, restrictions);

    /// <summary>The p-value of a statistic that is a weighted sum of χ²₁ variables in large samples.</summary>
    public double WeightedChiSquare(double statistic, double[] weights)
    {
        double tail = Distributions.WeightedChiSquareTail(statistic, weights);
        if (Degrees is null || tail >= 1)
            return tail;

        // F is taken at the plain χ² statistic that has the same tail.
        bool isPlain = weights.Length == 1 || tail < SmallestInvertibleTail;
        double plain = isPlain ? statistic / weights.Max() : ChiSquared.InvCDF(weights.Length, 1 - tail);
        return ChiSquare(plain, weights.Length);
    }

    /// <summary>An estimate with its standard error and Wald interval.</summary>
    public Coefficient Coefficient(string name, double estimate, double variance, double level)
    {
        double error = Math.Sqrt(Math.Max(variance, 0));
        double margin = Critical(level) * error;
        return new(name, estimate)
        {
            StandardError = error,
            Interval = new(estimate - margin, estimate + margin),
            Reference = this,
        };
    }

    /// <summary>The test of some restrictions by a statistic that is χ² in large samples.</summary>
    public TestResult Test(string name, string hypothesis, double statistic, int restrictions) =>
        new(name, hypothesis, statistic, ChiSquare(statistic, restrictions)) { DegreesOfFreedom = restrictions };
}
