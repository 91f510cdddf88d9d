namespace GpuEstim;

/// <summary>The fit at one bandwidth of a path.</summary>
public sealed record PathPoint
{
    internal PathPoint(double bandwidth, bool converged, IReadOnlyList<Coefficient> coefficients)
    {
        Bandwidth = bandwidth;
        Converged = converged;
        Coefficients = coefficients;
    }

    /// <summary>The bandwidth of every conditioning variable.</summary>
    public double Bandwidth { get; }

    /// <summary>False if the criterion has no minimum at this bandwidth.</summary>
    public bool Converged { get; }

    /// <summary>The estimates, with Wald intervals.</summary>
    public IReadOnlyList<Coefficient> Coefficients { get; }
}
