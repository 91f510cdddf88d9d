using System.Numerics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Which ends of a pair get its term.</summary>
internal enum Ends
{
    Targets,
    Sources,
    Both,
}

/// <summary>
/// One thread's part in <see cref="TileSums"/>: a tile of targets at a time, against the sources that it reaches. Those
/// wait in a queue until they fill a strip, so the loops run at full length however many are out of reach.
/// </summary>
internal sealed unsafe class TileRow : IDisposable
{
    private const int Size = Points.TileSize;

    // The weights of this many sources on a tile of targets stay in the first-level cache.
    private const int Strip = 32;

    private readonly TileSums _sums;
    private readonly Records? _sourceValues;
    private readonly PointFields? _targetValues;
    private readonly int _columns;
    private readonly Scratch _memory = new();

    // The weights of a strip of sources.
    private readonly void* _weights;

    // The targets' fields, their own values and their sums, each with the targets across the lanes.
    private readonly void* _targets;
    private readonly void* _ownValues;
    private readonly double* _totals;

    // The waiting sources. Unless they are consecutive, their records, values and sums are held together here.
    private readonly int[] _queue = new int[Strip];
    private readonly Records _queuedSources;
    private readonly Records? _queuedValues;
    private readonly double* _queuedTotals;
    private int _queued;

    // The sources that the present targets leave out all lie between these two.
    private int _lowestLeftOut;
    private int _highestLeftOut;

    /// <param name="sums">The points and the arithmetic.</param>
    /// <param name="sourceValues">What the targets sum, if they get a sum.</param>
    /// <param name="targetValues">What the sources sum, if they get one.</param>
    public TileRow(TileSums sums, Records? sourceValues, PointFields? targetValues)
    {
        _sums = sums;
        _sourceValues = sourceValues;
        _targetValues = targetValues;
        _columns = sourceValues?.Width ?? targetValues!.Width;
        _weights = _memory.Take(Strip * Size, sizeof(double));
        _targets = _memory.Take(sums.Targets.Width * Size, sizeof(double));
        _ownValues = _memory.Take(_columns * Size, sizeof(double));
        _totals = (double*)_memory.Take(_columns * Size, sizeof(double));
        _queuedSources = sums.Sources.Buffer(Strip);
        _queuedValues = sourceValues?.Buffer(Strip);
        _queuedTotals = (double*)_memory.Take(Strip * _columns, sizeof(double));
    }

    /// <summary>Adds the pairs of a tile of targets with a run of tiles of sources, less a run to skip.</summary>
    [MethodImpl(HotLoop)]
    public void Add(int tile, TileRange others, TileRange skipped, Ends ends, Block result)
    {
        Points targets = _sums.Targets.Points;
        Points sources = _sums.Sources.Points;
        bool opened = false;
        for (int other = others.First; other < others.End; other++)
        {
            ulong reached = skipped.Contains(other) ? 0 : targets.PointsReached(tile, sources, other, _sums.Reach);
            if (reached == 0)
                continue;

            // Many rows reach no source at all, so the targets are laid out only once one does.
            if (!opened)
                Open(tile, withValues: ends != Ends.Targets);
            opened = true;

            // A tile's pairs with itself come up from both sides. It is the first of its run, so none is waiting.
            bool isOwn = ends == Ends.Both && other == tile;
            Enqueue(tile, sources.TileStarts[other], reached, isOwn ? Ends.Targets : ends, result);
            if (isOwn)
                AddQueued(tile, Ends.Targets, result);
        }

        AddQueued(tile, ends, result);
        if (opened && ends != Ends.Sources)
            AddTotals(tile, result);
    }

    public void Dispose()
    {
        _queuedSources.Dispose();
        _queuedValues?.Dispose();
        _memory.Dispose();
    }

    // Lays a tile of targets across the lanes, and clears their totals.
    [MethodImpl(HotLoop)]
    private void Open(int tile, bool withValues)
    {
        bool single = _sums.Products.IsSingle;
        _sums.Targets.WriteLanes(tile, single, _targets);
        if (withValues)
            _targetValues!.WriteLanes(tile, single, _ownValues, padWithZeros: true);
        new Span<double>(_totals, _columns * Size).Clear();

        _lowestLeftOut = int.MaxValue;
        _highestLeftOut = -1;
        foreach (int source in LeftOutBy(tile))
        {
            _lowestLeftOut = Math.Min(_lowestLeftOut, source);
            _highestLeftOut = Math.Max(_highestLeftOut, source);
        }
    }

    private ReadOnlySpan<int> LeftOutBy(int tile)
    {
        Points targets = _sums.Targets.Points;
        return _sums.LeftOut is { } leftOut ? leftOut.AsSpan(targets.TileStarts[tile], targets.SizeOf(tile)) : [];
    }

    [MethodImpl(HotLoop)]
    private void Enqueue(int tile, int firstSource, ulong reached, Ends ends, Block result)
    {
        int[] queue = _queue;
        while (reached != 0)
        {
            // Each step takes the lowest bit, and clears it.
            int queued = _queued;
            for (; reached != 0 && queued < Strip; reached &= reached - 1)
                queue[queued++] = firstSource + BitOperations.TrailingZeroCount(reached);
            _queued = queued;
            if (queued == Strip)
                AddQueued(tile, ends, result);
        }
    }

    [MethodImpl(HotLoop)]
    private void AddQueued(int tile, Ends ends, Block result)
    {
        if (_queued == 0)
            return;

        ReadOnlySpan<int> queue = _queue.AsSpan(0, _queued);
        _queued = 0;
        Records sources = _sums.Sources;
        Records? values = _sourceValues;
        int first = queue[0];
        bool consecutive = queue[^1] - first == queue.Length - 1;
        if (!consecutive)
        {
            _queuedSources.Gather(sources, queue);
            _queuedValues?.Gather(values!, queue);
            (sources, values, first) = (_queuedSources, _queuedValues, 0);
        }

        _sums.Weigher.Weigh(_targets, Size, sources, first, queue.Length, _weights);
        if (_lowestLeftOut <= queue[^1] && _highestLeftOut >= queue[0])
            ClearLeftOut(tile, queue);
        if (ends != Ends.Sources)
            _sums.Products.Forward(_weights, queue.Length, values!.At(first), _columns, _totals);
        if (ends != Ends.Targets)
            AddBackward(queue, consecutive, result);
    }

    [MethodImpl(HotLoop)]
    private void AddBackward(ReadOnlySpan<int> queue, bool consecutive, Block result)
    {
        nint columns = _columns;
        fixed (double* output = result.Data)
        {
            if (consecutive)
            {
                _sums.Products.Backward(_weights, queue.Length, _ownValues, _columns, output + queue[0] * columns);
                return;
            }

            double* totals = _queuedTotals;
            new Span<double>(totals, queue.Length * _columns).Clear();
            _sums.Products.Backward(_weights, queue.Length, _ownValues, _columns, totals);
            for (nint c = 0; c < columns; c++)
            {
                for (int k = 0; k < queue.Length; k++)
                    output[queue[k] * columns + c] += totals[k * columns + c];
            }
        }
    }

    // Zeroing a few weights afterwards spares the weigher a test for every pair.
    [MethodImpl(HotLoop)]
    private void ClearLeftOut(int tile, ReadOnlySpan<int> queue)
    {
        ReadOnlySpan<int> leftOut = LeftOutBy(tile);
        for (int lane = 0; lane < leftOut.Length; lane++)
        {
            int place = queue.IndexOf(leftOut[lane]);
            if (place < 0)
                continue;
            if (_sums.Products.IsSingle)
                ((float*)_weights)[place * Size + lane] = 0;
            else
                ((double*)_weights)[place * Size + lane] = 0;
        }
    }

    [MethodImpl(HotLoop)]
    private void AddTotals(int tile, Block result)
    {
        Points targets = _sums.Targets.Points;
        int count = targets.SizeOf(tile);
        nint columns = _columns;
        fixed (double* output = &result[targets.TileStarts[tile], 0])
        {
            for (nint c = 0; c < columns; c++)
            {
                double* totals = _totals + c * Size;
                for (nint lane = 0; lane < count; lane++)
                    output[lane * columns + c] += totals[lane];
            }
        }
    }
}
