namespace GpuEstim.Estimators.Api;

/// <summary>What a fit is expected to do, from which its time is projected.</summary>
/// <param name="Stages">In their usual order.</param>
internal sealed record Plan(IReadOnlyList<PlannedStage> Stages)
{
    /// <summary>Whether the time goes to passes over the pairs on the chosen device.</summary>
    public bool VisitsPairs { get; init; }

    /// <summary>What the user can do to shorten every stage, if anything.</summary>
    public Phrase? Remedy { get; init; }
}
