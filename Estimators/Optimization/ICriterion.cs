namespace GpuEstim.Estimators.Optimization;

/// <summary>A point at which to evaluate a criterion.</summary>
/// <param name="Theta">The parameters.</param>
/// <param name="Draw">Picks a bootstrap version of the criterion, if not negative.</param>
/// <param name="NeedsGradient">False if the value is enough.</param>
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
