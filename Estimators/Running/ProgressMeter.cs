using System.Diagnostics;

namespace GpuEstim.Estimators.Running;

/// <summary>Where a fit has got to, passed on about ten times a second.</summary>
internal sealed class ProgressMeter(IProgress<FitProgress>? listener)
{
    private static readonly long Pause = Stopwatch.Frequency / 10;

    private long _lastReport;

    public string Stage { get; set; } = "preparing";

    public int Evaluations { get; set; }

    /// <summary>Any thread may call this. One of those that come after the pause gets through.</summary>
    /// <param name="share">How much of the current pass over the pairs is done.</param>
    public void Report(double share)
    {
        long last = _lastReport;
        long now = Stopwatch.GetTimestamp();
        if (now - last <= Pause)
            return;

        bool isFirst = Interlocked.CompareExchange(ref _lastReport, now, last) == last;
        if (isFirst)
            listener?.Report(new(Stage, Evaluations, share));
    }
}
