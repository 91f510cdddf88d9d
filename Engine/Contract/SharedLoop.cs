using System.Runtime.ExceptionServices;

namespace GpuEstim.Engine.Contract;

/// <summary>
/// One loop of <see cref="Workers"/> in progress. Each thread takes the next free piece until none is left, and calls
/// in helpers while the run has threads to spare.
/// </summary>
internal sealed class SharedLoop(Workers workers, int count, Func<IDisposable> scratch, Action<int, IDisposable> body)
{
    // Helpers call helpers, so a hundred are awake after a few steps.
    private const int CallsAtOnce = 3;

    private readonly object _gate = new();
    private int _taken;
    private int _called;

    // The helpers that are at work, and the first failure. The gate guards both.
    private int _working;
    private ExceptionDispatchInfo? _failure;

    private bool HasFreePieces => Volatile.Read(ref _taken) < count;

    /// <summary>Returns when all pieces are done. Callers see the same exception as they would on one thread.</summary>
    public void Run()
    {
        Drain();
        AwaitHelpers();
        _failure?.Throw();
    }

    private void Drain()
    {
        try
        {
            CallHelpers();
            using IDisposable own = scratch();
            while (true)
            {
                int piece = Interlocked.Increment(ref _taken) - 1;
                if (piece >= count)
                    return;

                body(piece, own);
                CallHelpers();
            }
        }
        catch (Exception failure)
        {
            Interlocked.Exchange(ref _taken, count);
            lock (_gate)
                _failure ??= ExceptionDispatchInfo.Capture(failure);
        }
    }

    private void CallHelpers()
    {
        for (int call = 0; call < CallsAtOnce; call++)
        {
            bool wanted = HasFreePieces && Volatile.Read(ref _called) < count - 1;
            if (!wanted || !workers.TryTakeThread())
                return;

            Interlocked.Increment(ref _called);
            HelperThread.Start(Help);
        }
    }

    private void Help()
    {
        // A helper that comes too late is not waited for, and makes no scratch space.
        bool needed;
        lock (_gate)
        {
            needed = HasFreePieces;
            if (needed)
                _working++;
        }

        if (!needed)
        {
            workers.ReturnThread();
            return;
        }

        using (workers.Enter())
            Drain();

        workers.ReturnThread();
        lock (_gate)
        {
            _working--;
            if (_working == 0)
                Monitor.Pulse(_gate);
        }
    }

    private void AwaitHelpers()
    {
        lock (_gate)
        {
            if (_working == 0)
                return;

            // While this thread sleeps, a loop inside one of the last pieces may use its place.
            workers.ReturnThread();
            while (_working > 0)
                Monitor.Wait(_gate);
            workers.TakeThread();
        }
    }
}
