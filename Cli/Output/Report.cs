namespace GpuEstim.Cli.Output;

/// <summary>A fit with what only the command line knows of it.</summary>
internal sealed record Report(FitResult Fit, double ReadSeconds, double TotalSeconds)
{
    public IReadOnlyList<double?>? Predictions { get; init; }

    public RankTraffic? Ranks { get; init; }

    public ExitStatus Status => Fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged;
}

internal sealed record RankTraffic(int Ranks, int Threads, int Gathers, long Bytes);
