namespace GpuEstim;

/// <summary>A check on the instruments of a linear model, made without being asked for.</summary>
public sealed record Diagnostic
{
    internal Diagnostic(string name, double statistic)
    {
        Name = name;
        Statistic = statistic;
    }

    /// <summary>first_stage_f, kernel_f, overidentification, endogeneity or against_tsls.</summary>
    public string Name { get; }

    /// <summary>The statistic.</summary>
    public double Statistic { get; }

    /// <summary>Null for the two measures of strength, which are compared with 10.</summary>
    public double? PValue { get; internal init; }

    /// <summary>The number of restrictions, for the tests that have several.</summary>
    public int? DegreesOfFreedom { get; internal init; }

    /// <summary>Where the worst of several regressors is reported, its name.</summary>
    public string? Regressor { get; internal init; }
}
