using System.Diagnostics;

namespace GpuEstim.Estimators.Running;

/// <summary>Where a fit has got to, passed on about ten times a second. Nothing in the fit may depend on it.</summary>
internal sealed class ProgressMeter(Estimator settings)
{
    private const double PauseSeconds = 0.1;

    // A small job is spared the start-up time of a forecast.
    private const double SecondsBeforeForecasts = 0.5;

    // Threads report a little out of order, but only a new pass sets the share back by this much.
    private const double FallOfNewPass = 0.5;

    private readonly Func<double> _seconds = settings.Clock ?? StartClock();
    private readonly LongFitNotice _notice = new(settings);
    private readonly Lock _reporting = new();
    private double _nextReport;
    private int _passes;
    private double _lastShare;
    private Piece _round = new(0, Share: 1);

    public string Stage { get; set; } = "preparing";

    public int Evaluations { get; set; }

    public double PairShare { get; set; } = 1;

    public LongFitNotice Notice => _notice;

    /// <summary>The items in turn. The time of the first ones gives that of the rest.</summary>
    public IEnumerable<T> Round<T>(IReadOnlyList<T> items)
    {
        int number = _round.Number + 1;
        for (int done = 0; done < items.Count; done++)
        {
            _round = new(number, (double)done / items.Count);
            yield return items[done];
        }

        _round = new(number, Share: 1);
    }

    /// <summary>Any thread may call this. One of those that come after the pause gets through.</summary>
    /// <param name="share">How much of the current pass over the pairs is done.</param>
    public void Report(double share)
    {
        // A pass is timed from its first finished piece, which leaves out its setting up. A race here only restarts
        // the timing.
        if (share == 0 || _lastShare == 0 || share < _lastShare - FallOfNewPass)
            _passes++;
        _lastShare = share;

        if (_seconds() < _nextReport || !_reporting.TryEnter())
            return;
        try
        {
            Send(share);
        }
        finally
        {
            _reporting.Exit();
        }
    }

    private static Func<double> StartClock()
    {
        Stopwatch clock = Stopwatch.StartNew();
        return () => clock.Elapsed.TotalSeconds;
    }

    private void Send(double share)
    {
        double seconds = _seconds();
        if (seconds < _nextReport)
            return;
        _nextReport = seconds + PauseSeconds;

        FitProgress progress = new(Stage, Evaluations, share);
        if (seconds >= SecondsBeforeForecasts)
        {
            Position now = new(seconds, Stage, Evaluations, new(_passes, share), _round) { PairShare = PairShare };
            Message? notice = _notice.At(now);
            progress = progress with { Message = notice, ProjectedSeconds = _notice.ProjectedSeconds };
        }

        settings.Progress?.Report(progress);
    }
}
