namespace GpuEstim.Estimators.Api;

/// <summary>What a fit's time depends on, beside its rows and options. The defaults serve until it is known.</summary>
internal sealed record FitSize
{
    public int Parameters { get; init; } = 1;

    public int Moments { get; init; } = 1;

    /// <summary>The conditioning variables that are smoothed over.</summary>
    public int Variables { get; init; } = 2;

    public bool IsLinear { get; init; } = true;

    public bool IsSmooth { get; init; } = true;

    public bool HasControls { get; init; }
}
