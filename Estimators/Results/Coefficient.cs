using GpuEstim.Estimators.Inference;

namespace GpuEstim;

/// <summary>An estimate with its uncertainty.</summary>
public sealed record Coefficient
{
    internal Coefficient(string name, double estimate)
    {
        Name = name;
        Estimate = estimate;
    }

    /// <summary>As typed, without spaces.</summary>
    public string Name { get; }

    /// <summary>The estimate.</summary>
    public double Estimate { get; }

    /// <summary>Null where there is no variance.</summary>
    public double? StandardError { get; internal init; }

    /// <summary>The confidence interval. A profile interval may have an infinite end.</summary>
    public Interval? Interval { get; internal init; }

    /// <summary>
    /// The two-sided p-value of the hypothesis that it is zero: by Student's t where the fit has
    /// <see cref="FitResult.DegreesOfFreedom"/>, and otherwise by the normal distribution.
    /// </summary>
    public double? PValue => StandardError > 0 ? Reference.TwoSided(Estimate / StandardError.Value) : null;

    internal Reference Reference { get; init; } = Reference.Normal;
}
