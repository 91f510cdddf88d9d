using System.Runtime.InteropServices;
using System.Text.Json;
using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Cli.Worker;

/// <summary>The process behind the R and Python packages. docs/worker.md gives its protocol.</summary>
internal static class WorkerCommand
{
    // A cancelled fit has this long to save its checkpoint before the process ends.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    // After this long without a request, the memory of the last fits goes back to the system.
    private static readonly TimeSpan Lull = TimeSpan.FromSeconds(5);

    public static Subcommand Definition =>
        new("worker", "Serve the R or Python package, which starts this itself.", "gpuestim worker --help")
        {
            Run = Run,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        // Ctrl-C reaches the whole process group. The client decides what it means.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);

        // The inbox lasts as long as the process, since its threads do.
        Inbox inbox = new(Pipes.OpenInput(), Pipes.OpenOutput());
        TaskCompletionSource<string?> ending = new();
        Session session = new(parent => ParentWatch.Start(parent, () => ending.TrySetResult(null)));
        InBackground(() => ending.TrySetResult(Listen(inbox)));
        InBackground(() => Serve(inbox, session, ending));

        string? fault = ending.Task.Result;
        inbox.CancelAll(Grace);
        if (fault is null)
            return ExitStatus.Done;
        terminal.Error.WriteLine($"gpuestim: {fault}");
        return ExitStatus.BadInput;
    }

    // The main thread only waits, so that the process can end whatever a fit is doing.
    private static void InBackground(Action work)
    {
        const int MainThreadStack = 8 << 20;
        new Thread(() => work(), MainThreadStack) { IsBackground = true }.Start();
    }

    // Gives the reason, if the input did not simply end.
    private static string? Listen(Inbox inbox)
    {
        try
        {
            inbox.Listen();
            return null;
        }
        catch (Exception failure) when (JobMemory.RanOut(failure))
        {
            return Failure.Of(failure).Text;
        }
        catch (Exception failure)
            when (failure is IOException or InvalidDataException or JsonException or ProtocolException)
        {
            return $"The worker cannot read a frame. {failure.Message} It serves only the R and Python packages.";
        }
    }

    private static void Serve(Inbox inbox, Session session, TaskCompletionSource<string?> ending)
    {
        try
        {
            while (true)
            {
                if (ServeNext(inbox, session, Lull))
                    continue;
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
                ServeNext(inbox, session, Timeout.InfiniteTimeSpan);
            }
        }
        catch (IOException failure)
        {
            ending.TrySetResult($"The worker cannot write to its client. {failure.Message}");
        }
    }

    private static bool ServeNext(Inbox inbox, Session session, TimeSpan patience)
    {
        if (inbox.Next(patience) is not { } exchange)
            return false;
        session.Serve(exchange);
        inbox.Close(exchange);
        return true;
    }
}
