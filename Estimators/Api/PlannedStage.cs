namespace GpuEstim.Estimators.Api;

/// <summary>The work that a stage of a fit is expected to do. <c>bench forecasts</c> checks the figures.</summary>
/// <param name="Name">How the name of the stage begins.</param>
/// <param name="Steps">Its evaluations of a criterion, or where it has none, its passes over the pairs.</param>
/// <param name="StepCost">The time of a step, in a unit that all stages of the fit share.</param>
internal sealed record PlannedStage(string Name, double Steps, double StepCost = 1)
{
    public double Cost => Steps * StepCost;

    /// <summary>What the user can do to shorten this stage, if anything.</summary>
    public Phrase? Remedy { get; init; }
}
