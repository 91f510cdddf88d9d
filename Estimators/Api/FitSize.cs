namespace GpuEstim.Estimators.Api;

/// <summary>What a fit's time depends on, beside its options. The defaults serve until it is known.</summary>
internal sealed record FitSize
{
    public int Rows { get; init; }

    public int Parameters { get; init; } = 1;

    public int Moments { get; init; } = 1;

    /// <summary>The conditioning variables that are smoothed over.</summary>
    public int Variables { get; init; } = 2;

    public bool IsLinear { get; init; } = true;

    public bool IsSmooth { get; init; } = true;

    public bool HasControls { get; init; }

    /// <summary>On fewer rows, the anchors that a kernel needs are too large a share of them to save time.</summary>
    public bool GainsFromAnchors => Rows >= 15_000;
}
