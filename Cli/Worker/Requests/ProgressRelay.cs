using System.Diagnostics;
using GpuEstim.Cli.Output;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>Tells the client how a long fit is going.</summary>
internal sealed class ProgressRelay(Exchange exchange, Language language) : IProgress<FitProgress>
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public void Report(FitProgress value)
    {
        if (value.Message is { } notice)
            Notify(notice);

        double seconds = _clock.Elapsed.TotalSeconds;
        if (seconds < Watcher.QuietSeconds)
            return;

        Frame frame = Frame.Of("progress");
        frame.Header["text"] = Watcher.Line(value, seconds);
        frame.Header["seconds"] = seconds;
        frame.Header["stage"] = value.Stage;
        frame.Header["evaluations"] = value.Evaluations;
        frame.Header["share"] = JsonParts.Number(value.Share);
        exchange.Send(frame);
    }

    private void Notify(Message notice)
    {
        Frame frame = Frame.Of("notice");
        frame.Header["code"] = notice.Code;
        frame.Header["message"] = language.Word(notice.Text);
        exchange.Send(frame);
    }
}
