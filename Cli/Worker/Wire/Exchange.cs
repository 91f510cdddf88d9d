using System.Collections.Concurrent;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>One request, from its arrival to its final frame.</summary>
internal sealed class Exchange(Frame request, Stream output) : IDisposable
{
    private readonly CancellationTokenSource _cancellation = new();
    private readonly BlockingCollection<Frame> _replies = [];
    private readonly Lock _writing = new();

    public double Id { get; } = request.Header.Number("id");

    public Frame Request => request;

    public CancellationToken Token => _cancellation.Token;

    /// <summary>Any thread may call this.</summary>
    public void Send(Frame frame)
    {
        frame.Header["id"] = Id;
        lock (_writing)
            frame.Write(output);
    }

    /// <summary>Sends a question, and waits until the client answers or cancels.</summary>
    public Frame Ask(Frame question)
    {
        Token.ThrowIfCancellationRequested();
        Send(question);
        return _replies.Take(Token);
    }

    public void Receive(Frame reply) => _replies.Add(reply);

    public void Cancel() => _cancellation.Cancel();

    public void Dispose()
    {
        _cancellation.Dispose();
        _replies.Dispose();
    }
}
