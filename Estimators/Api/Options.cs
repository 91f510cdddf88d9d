namespace GpuEstim;

/// <summary>How a conditioning variable is transformed before distances are taken.</summary>
public enum Scale
{
    /// <summary>(midrank − ½)/n.</summary>
    Rank,

    /// <summary>Divided by its standard deviation.</summary>
    Sd,

    /// <summary>As given.</summary>
    None,
}

/// <summary>A way to compute standard errors. Each method takes some of these.</summary>
public enum Variance
{
    /// <summary>The method's default: valid under heteroskedasticity and at any bandwidth.</summary>
    Robust,

    /// <summary><see cref="Sel"/> and <see cref="Local"/>: the inverse of the estimated information.</summary>
    Information,

    /// <summary><see cref="Sel"/> and <see cref="Local"/>: the inverse Hessian of the criterion.</summary>
    Hessian,

    /// <summary><see cref="Smd"/>: stays valid when no θ meets the moment restriction.</summary>
    Misspecified,

    /// <summary>The plain sandwich. It differs from <see cref="Robust"/> only for <see cref="Sls"/>.</summary>
    Sandwich,

    /// <summary><see cref="Sls"/> and <see cref="Smd"/>: the spread of a weighted bootstrap.</summary>
    Bootstrap,
}

/// <summary>A way to compute confidence intervals.</summary>
public enum IntervalKind
{
    /// <summary>The estimate plus or minus a critical value times the standard error.</summary>
    Wald,

    /// <summary>The values that the criterion's own test does not reject.</summary>
    Profile,

    /// <summary>The estimate plus or minus a quantile of the bootstrap's absolute errors.</summary>
    Bootstrap,
}

/// <summary>A range of values. Either end may be infinite.</summary>
/// <param name="Low">The lower end.</param>
/// <param name="High">The upper end.</param>
public readonly record struct Interval(double Low, double High);

/// <summary>Where a fit has got to.</summary>
/// <param name="Stage">What it is doing, in a few words.</param>
/// <param name="Evaluations">How often it has evaluated a criterion.</param>
/// <param name="Share">How much of the current pass over the pairs is done, from 0 to 1.</param>
public readonly record struct FitProgress(string Stage, int Evaluations, double Share)
{
    /// <summary>
    /// Null but for one report early in a fit that will take over a minute, which gives the projected time and what
    /// would shorten it. Another follows whenever the projection has doubled.
    /// </summary>
    public string? Notice => Message?.Text.InCSharp();

    /// <summary>The code of <see cref="Notice"/>, which stays the same in every release.</summary>
    public string? NoticeCode => Message?.Code;

    internal Message? Message { get; init; }

    /// <summary>The time of the whole fit, as it looks now.</summary>
    internal double ProjectedSeconds { get; init; }
}
