namespace GpuEstim.Engine.Contract;

/// <summary>
/// Spreads numbered pieces of work over threads, and carries a run's cancellation and progress. Loops may be nested:
/// together they keep to the run's number of threads.
/// </summary>
internal sealed class Workers
{
    /// <summary>The rows in each piece of <see cref="ForRows"/>, whatever the number of threads.</summary>
    public const int StripeRows = 8192;

    // Below this many pair terms, waking threads costs more than it saves.
    private const double SmallestParallelCost = 4e5;

    private static readonly Workers Alone = new(1);

    [ThreadStatic]
    private static Workers? _current;

    private readonly Action<double>? _progress;
    private readonly CancellationToken _cancellation;

    // The same threads without the progress. It keeps the count of those that are spare.
    private readonly Workers _quiet;
    private int _spareThreads;

    public Workers(int threads, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        Threads = threads;
        _progress = progress;
        _cancellation = cancellation;
        _spareThreads = threads - 1;
        _quiet = progress is null ? this : new(threads, null, cancellation);
    }

    private Workers(Workers whole, Action<double> progress)
    {
        Threads = whole.Threads;
        _progress = progress;
        _cancellation = whole._cancellation;
        _quiet = whole._quiet;
    }

    /// <summary>
    /// The threads and the cancellation of the run that this thread works for, or one thread outside any run. This is
    /// how work that is linear in the rows finds them. It reports no progress.
    /// </summary>
    public static Workers Current => _current ?? Alone;

    public int Threads { get; }

    /// <summary>The same cancellation, on one thread.</summary>
    public Workers Serial => new(1, null, _cancellation);

    /// <summary>The same threads and cancellation without the progress, for a loop inside another.</summary>
    public Workers Nested => _quiet;

    /// <summary>How many pieces <see cref="ForRows"/> makes.</summary>
    public static int Stripes(int rows) => (rows + StripeRows - 1) / StripeRows;

    /// <summary>Makes these the <see cref="Current"/> workers of this thread, until the result is disposed.</summary>
    public IDisposable Enter()
    {
        Scope scope = new(_current);
        _current = _quiet;
        return scope;
    }

    /// <summary>The same threads, for a loop that begins with a share of an operation done and does another.</summary>
    public Workers Part(double done, double share) =>
        _progress is null ? this : new(this, own => _progress(done + share * own));

    public void ThrowIfCancelled() => _cancellation.ThrowIfCancellationRequested();

    /// <summary>Stops here if the run was cancelled, and tells how much of the current operation is done.</summary>
    public void Checkpoint(double share)
    {
        ThrowIfCancelled();
        _progress?.Invoke(share);
    }

    /// <summary>
    /// Runs <paramref name="body"/> on the first row and the end of each stripe. For a sum, keep one part for each
    /// stripe, at first / <see cref="StripeRows"/>, and add the parts in order.
    /// </summary>
    /// <param name="rows">How many there are.</param>
    /// <param name="rowCost">In pair terms, each of which is about a nanosecond.</param>
    /// <param name="body">Does one stripe.</param>
    public void ForRows(int rows, double rowCost, Action<int, int> body)
    {
        void DoStripe(int stripe)
        {
            int first = stripe * StripeRows;
            body(first, Math.Min(first + StripeRows, rows));
        }

        _quiet.For(Stripes(rows), rows * rowCost, DoStripe);
    }

    /// <summary>Runs <paramref name="body"/> on pieces 0 to count − 1. Their whole cost is in pair terms.</summary>
    public void For(int count, double cost, Action<int> body) =>
        For(count, cost, scratch: () => Stream.Null, (piece, _) => body(piece));

    /// <summary>As above, with scratch space made once for each thread.</summary>
    public void For<TScratch>(int count, double cost, Func<TScratch> scratch, Action<int, TScratch> body)
        where TScratch : IDisposable
    {
        void DoPiece(int piece, IDisposable own)
        {
            ThrowIfCancelled();
            body(piece, (TScratch)own);
            _progress?.Invoke((double)piece / count);
        }

        if (Threads > 1 && count > 1 && cost >= SmallestParallelCost)
        {
            new SharedLoop(_quiet, count, () => scratch(), DoPiece).Run();
            return;
        }

        using IDisposable only = scratch();
        for (int piece = 0; piece < count; piece++)
            DoPiece(piece, only);
    }

    /// <summary>For <see cref="SharedLoop"/>: counts one more thread as busy, if the run has one to spare.</summary>
    public bool TryTakeThread()
    {
        int spare = Volatile.Read(ref _spareThreads);
        while (spare > 0)
        {
            int found = Interlocked.CompareExchange(ref _spareThreads, spare - 1, spare);
            if (found == spare)
                return true;
            spare = found;
        }

        return false;
    }

    public void TakeThread() => Interlocked.Decrement(ref _spareThreads);

    public void ReturnThread() => Interlocked.Increment(ref _spareThreads);

    private sealed class Scope(Workers? earlier) : IDisposable
    {
        public void Dispose() => _current = earlier;
    }
}
