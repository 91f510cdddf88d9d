namespace GpuEstim.Estimators.Optimization;

/// <summary>A point at which to evaluate a criterion. <paramref name="Draw"/> picks a bootstrap version of it, if not negative.</summary>
internal sealed record Trial(Vector Theta, int Draw = -1, bool NeedsGradient = true);

/// <param name="Value">The criterion, or infinity where it has none.</param>
/// <param name="Gradient">Zero where it was not asked for.</param>
/// <param name="Unit">About twice the rise in the criterion one standard error from its minimum.</param>
internal sealed record Evaluation(double Value, Vector Gradient, double Unit)
{
    public bool IsFinite => double.IsFinite(Value) && double.IsFinite(Gradient.Sum());

    public static Evaluation Undefined(int parameters) =>
        new(double.PositiveInfinity, Vector.Build.Dense(parameters), 1);
}

/// <summary>How finely a criterion can be minimised.</summary>
/// <param name="Goal">Stop when the squared distance to the minimum, in standard errors, is below this.</param>
/// <param name="Stalled">Accept this distance if no step lowers the criterion any further.</param>
/// <param name="Noise">The relative error of a value.</param>
internal sealed record Resolution(double Goal, double Stalled, double Noise)
{
    public static Resolution Of(Precision precision) =>
        precision == Precision.Single ? new(1e-6, 1e-4, 1e-5) : new(1e-10, 1e-6, 1e-11);
}

/// <summary>Something to minimise over θ.</summary>
internal interface ICriterion
{
    /// <summary>False for a step function, whose gradient is only a guide.</summary>
    bool IsSmooth { get; }

    Resolution Resolution { get; }

    /// <summary>Several trials come at once so that they can share their kernel work.</summary>
    Evaluation[] Evaluate(IReadOnlyList<Trial> trials);

    /// <summary>The Hessian, or something near it.</summary>
    Matrix Curvature(Trial trial);
}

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

    public string Explain() =>
        "The search did not converge: "
        + Ending switch
        {
            Ending.NotFinite => "the criterion is not finite at its start. Give other values with --start.",
            Ending.Infeasible =>
                "no parameter values meet the restrictions and bounds. Check that they can hold together.",
            Ending.Stalled =>
                "no step lowers the criterion, yet its slope is not zero. Try other values with --start, or limit the parameters with --bounds.",
            Ending.Drifting =>
                "the parameters run off while the criterion flattens out, so the data may not identify them. Try --start or --bounds.",
            _ => "it ran out of steps. Try other values with --start, or limit the parameters with --bounds.",
        };

    /// <summary>Whether another point lies within a tenth of a standard error.</summary>
    public bool IsNear(Vector other) =>
        Curvature is not null && Math.Abs((other - Theta) * (Curvature * (other - Theta))) < 0.01 * Unit;
}
