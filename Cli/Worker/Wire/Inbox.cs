using System.Collections.Concurrent;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>Sorts the client's frames while a request runs, so that a cancellation is heard at once.</summary>
internal sealed class Inbox(Stream input, Stream output) : IDisposable
{
    private readonly BlockingCollection<Exchange> _waiting = [];

    // The requests that are waiting or running.
    private readonly List<Exchange> _open = [];
    private readonly Lock _changing = new();

    /// <summary>Reads until the input ends.</summary>
    public void Listen()
    {
        while (SortNextFrame()) { }
    }

    /// <summary>Null if no request comes in that time.</summary>
    public Exchange? Next(TimeSpan patience) => _waiting.TryTake(out Exchange? next, patience) ? next : null;

    public void Close(Exchange finished)
    {
        lock (_changing)
        {
            _open.Remove(finished);
            finished.Dispose();
        }
    }

    /// <summary>Cancels every request, and waits a while for them to end, so that a checkpoint is saved.</summary>
    public void CancelAll(TimeSpan patience)
    {
        lock (_changing)
            _open.ForEach(exchange => exchange.Cancel());
        SpinWait.SpinUntil(IsIdle, patience);
    }

    public void Dispose() => _waiting.Dispose();

    private bool IsIdle()
    {
        lock (_changing)
            return _open.Count == 0;
    }

    // A method of its own, so that no frame stays in memory while the next is awaited.
    private bool SortNextFrame()
    {
        if (Frame.Read(input) is not { } frame)
            return false;

        lock (_changing)
        {
            if (frame.Type == "cancel")
                Addressee(frame)?.Cancel();
            else if (frame.Type == "values")
                Addressee(frame)?.Receive(frame);
            else
                Queue(new(frame, output));
        }

        return true;
    }

    private Exchange? Addressee(Frame frame)
    {
        double id = frame.Header.Number("id");
        return _open.Find(exchange => exchange.Id == id);
    }

    private void Queue(Exchange exchange)
    {
        _open.Add(exchange);
        _waiting.Add(exchange);
    }
}
