using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Output;

/// <summary>A fit with what only the command line knows of it.</summary>
internal sealed record Report(FitResult Fit, double ReadSeconds, double TotalSeconds)
{
    public IReadOnlyList<double?>? Predictions { get; init; }

    public RankTraffic? Ranks { get; init; }

    /// <summary>Spells the options that notes and warnings name.</summary>
    public Func<Phrase, string> Word { get; init; } = FlagWording.InFlags;

    public ExitStatus Status => Fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged;
}

internal sealed record RankTraffic(int Ranks, int Threads, int Gathers, long Bytes);
