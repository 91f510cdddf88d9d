using System.Diagnostics;
using System.Runtime.InteropServices;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli;

/// <summary>Shows a long fit's progress on one line, and cancels the fit at Ctrl-C or a scheduler's signal.</summary>
internal sealed class Watcher : IProgress<FitProgress>, IDisposable
{
    private const int Width = 78;
    public const double QuietSeconds = 1;

    private readonly Terminal _terminal;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly CancellationTokenSource _cancellation = new();
    private readonly PosixSignalRegistration _interrupt;
    private readonly PosixSignalRegistration _terminate;
    private readonly Lock _writing = new();
    private bool _shown;

    public Watcher(Terminal terminal)
    {
        _terminal = terminal;
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
    }

    public CancellationToken Token => _cancellation.Token;

    public static string Line(FitProgress value, double seconds)
    {
        double percent = 100 * value.Share;
        return $"{seconds:F0} s  {value.Stage}: {value.Evaluations} evaluations, {percent:F0}% of this pass";
    }

    public void Report(FitProgress value)
    {
        if (value.Message is { } notice)
            Show(notice);

        double seconds = _clock.Elapsed.TotalSeconds;
        if (seconds < QuietSeconds || !_terminal.IsInteractive())
            return;

        string line = Line(value, seconds);
        lock (_writing)
        {
            _terminal.Error.Write($"\r{line.PadRight(Width)[..Width]}");
            _shown = true;
        }
    }

    public void Dispose()
    {
        ClearLine();
        _interrupt.Dispose();
        _terminate.Dispose();
        _cancellation.Dispose();
    }

    // A log file gets it too, since a batch job is where the time matters most.
    private void Show(Message notice)
    {
        lock (_writing)
        {
            ClearLine();
            _terminal.Error.WriteLine($"notice: {notice.Text.InFlags()} [{notice.Code}]");
            _terminal.Error.Flush();
        }
    }

    private void ClearLine()
    {
        if (_shown)
            _terminal.Error.Write($"\r{new string(' ', Width)}\r");
        _shown = false;
    }

    private void Stop(PosixSignalContext signal)
    {
        // A second signal ends the process at once.
        signal.Cancel = !_cancellation.IsCancellationRequested;
        _cancellation.Cancel();
    }
}
