namespace GpuEstim.Estimators.Optimization;

internal enum Ending
{
    Converged,
    NotFinite,
    Infeasible,
    Stalled,
    Drifting,
    OutOfSteps,
}

/// <summary>Where a search ended, and why.</summary>
internal sealed record Minimum(Vector Theta, double Value, Ending Ending, Matrix? Curvature = null, double Unit = 1)
{
    public bool Converged => Ending == Ending.Converged;

    /// <summary>Why the search failed, and what to try.</summary>
    public Phrase Explanation => $"The search did not converge: {Cause} {Remedy}";

    private string Cause =>
        Ending switch
        {
            Ending.NotFinite => "the criterion is not finite at its start.",
            Ending.Infeasible => "no parameter values meet the restrictions and bounds.",
            Ending.Stalled => "no step lowers the criterion, yet its slope is not zero.",
            Ending.Drifting =>
                "the parameters run off while the criterion flattens out, so the data may not identify them.",
            _ => "it ran out of steps.",
        };

    private Phrase Remedy =>
        Ending switch
        {
            Ending.NotFinite => Phrase.Of($"Give other values with [[Start]]."),
            Ending.Infeasible => Phrase.Of($"Check that they can hold together."),
            Ending.Drifting => Phrase.Of($"Try [[Start]] or [[Bounds]]."),
            _ => Phrase.Of($"Try other values with [[Start]], or limit the parameters with [[Bounds]]."),
        };

    /// <summary>Whether another point lies within a tenth of a standard error.</summary>
    public bool IsNear(Vector other) => DistanceFrom(other) < 0.1;

    /// <summary>In standard errors, as far as the curvature tells them.</summary>
    public double DistanceFrom(Vector other)
    {
        if (Curvature is null)
            return double.PositiveInfinity;
        Vector gap = other - Theta;
        return Math.Sqrt(Math.Abs(gap * (Curvature * gap)) / Unit);
    }
}
