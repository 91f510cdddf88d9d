namespace GpuEstim.Estimators.Running;

/// <summary>Where a fit has got to.</summary>
/// <param name="Seconds">Since it began.</param>
/// <param name="Stage">What it is doing.</param>
/// <param name="Evaluations">Of any criterion, so far.</param>
/// <param name="Pass">The pass over the pairs that is under way.</param>
/// <param name="Round">A series of like steps, such as the draws of a bootstrap. Its share ends at 1.</param>
internal sealed record Position(double Seconds, string Stage, int Evaluations, Piece Pass, Piece Round)
{
    /// <summary>The part of the stage's pairs that a pass visits now. It is below 1 while a start is sought.</summary>
    public double PairShare { get; init; } = 1;
}

/// <summary>A piece of work that is under way.</summary>
/// <param name="Number">Differs from that of the piece before.</param>
/// <param name="Share">How much of it is done.</param>
internal sealed record Piece(int Number, double Share);
