using System.Diagnostics;
using System.Runtime.InteropServices;

namespace GpuEstim.Cli;

/// <summary>Where a command's text goes.</summary>
/// <param name="Output">The result.</param>
/// <param name="Error">Messages and progress.</param>
/// <param name="IsInteractive">Whether a person is watching <paramref name="Error"/>.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, Func<bool> IsInteractive)
{
    public static Terminal Silent { get; } = new(TextWriter.Null, TextWriter.Null, () => false);
}

/// <summary>Shows a long fit's progress on one line of a terminal, and turns Ctrl-C or a scheduler's signal into cancellation.</summary>
internal sealed class Watcher : IProgress<FitProgress>, IDisposable
{
    private const int Width = 78;

    private readonly Terminal _terminal;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly CancellationTokenSource _cancellation = new();
    private readonly PosixSignalRegistration[] _signals;
    private bool _shown;

    public Watcher(Terminal terminal)
    {
        _terminal = terminal;
        _signals = Array.ConvertAll([PosixSignal.SIGINT, PosixSignal.SIGTERM], signal =>
            PosixSignalRegistration.Create(signal, context =>
            {
                // A second signal ends the process at once.
                context.Cancel = !_cancellation.IsCancellationRequested;
                _cancellation.Cancel();
            })
        );
    }

    public CancellationToken Token => _cancellation.Token;

    public void Report(FitProgress value)
    {
        if (_clock.Elapsed.TotalSeconds < 1 || !_terminal.IsInteractive())
            return;
        string line =
            $"{_clock.Elapsed.TotalSeconds:F0} s  {value.Stage}: {value.Evaluations} evaluations, {100 * value.Share:F0}% of this pass";
        lock (_clock)
        {
            _terminal.Error.Write($"\r{line.PadRight(Width)[..Width]}");
            _shown = true;
        }
    }

    public void Dispose()
    {
        if (_shown)
            _terminal.Error.Write($"\r{new string(' ', Width)}\r");
        Array.ForEach(_signals, signal => signal.Dispose());
        _cancellation.Dispose();
    }
}
