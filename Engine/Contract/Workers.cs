using System.Runtime.ExceptionServices;

namespace GpuEstim.Engine.Contract;

/// <summary>Spreads numbered pieces of work over threads, and carries a run's cancellation and progress.</summary>
internal sealed class Workers(int threads, Action<double>? progress = null, CancellationToken cancellation = default)
{
    // Below this many pair terms, waking threads costs more than it saves.
    private const double SmallestParallelCost = 4e5;

    public int Threads => threads;

    /// <summary>The same cancellation, for work nested inside a parallel loop.</summary>
    public Workers Serial => new(1, null, cancellation);

    public void ThrowIfCancelled() => cancellation.ThrowIfCancellationRequested();

    /// <summary>Stops here if the run was cancelled, and tells how much of the current operation is done.</summary>
    public void Checkpoint(double share)
    {
        cancellation.ThrowIfCancellationRequested();
        progress?.Invoke(share);
    }

    /// <summary>Runs <paramref name="body"/> on pieces 0 to count − 1. Their whole cost is in pair terms.</summary>
    public void For(int count, double cost, Action<int> body) =>
        For(count, cost, scratch: () => Stream.Null, (piece, _) => body(piece));

    /// <summary>As above, with scratch space made once for each thread.</summary>
    public void For<TScratch>(int count, double cost, Func<TScratch> scratch, Action<int, TScratch> body)
        where TScratch : IDisposable
    {
        // Each thread takes the next piece that is free, until none is left.
        int lastTaken = -1;
        void Drain()
        {
            using TScratch own = scratch();
            while (true)
            {
                int piece = Interlocked.Increment(ref lastTaken);
                if (piece >= count)
                    return;

                cancellation.ThrowIfCancellationRequested();
                body(piece, own);
                progress?.Invoke((double)piece / count);
            }
        }

        int wanted = cost < SmallestParallelCost ? 1 : Math.Min(threads, count);
        if (wanted <= 1)
        {
            Drain();
            return;
        }

        try
        {
            Parallel.For(0, wanted, _ => Drain());
        }
        catch (AggregateException failures)
        {
            // Callers see the same exception as they would on one thread.
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
