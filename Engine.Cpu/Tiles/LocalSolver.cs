using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Solves the local problems of one vector of targets at a time. It keeps their weights between Newton steps,
/// so each thread has a solver of its own.
/// </summary>
internal abstract class LocalSolver : IDisposable
{
    protected Scratch Memory { get; } = new();

    /// <summary>How many targets one call takes.</summary>
    public abstract int Lanes { get; }

    /// <summary>Writes a <see cref="MultiplierRecord"/> for each of <paramref name="members"/> in turn.</summary>
    /// <param name="targets">The sites.</param>
    /// <param name="members">Which of them to solve.</param>
    /// <param name="sources">Rows with their moments.</param>
    /// <param name="tiles">The tiles of sources within reach.</param>
    /// <param name="series">The other rows' share of the criterion, as a polynomial in λ.</param>
    /// <param name="records">The result.</param>
    public abstract void Solve(
        Records targets,
        ReadOnlySpan<int> members,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries? series,
        Span<double> records
    );

    /// <summary>Solves every site of a tile against all the rows that it reaches.</summary>
    public void SolveTile(Records targets, int tile, MomentRecords sources, double reach, Block result)
    {
        int[] tiles = sources.Reached(targets.Points, tile, reach);
        Span<int> members = targets.Members(tile, stackalloc int[Points.TileSize]);
        for (int first = 0; first < members.Length; first += Lanes)
        {
            Span<int> some = members[first..Math.Min(first + Lanes, members.Length)];
            Solve(targets, some, sources, tiles, null, result.Slice(some[0], some[^1] + 1));
        }
    }

    public void Dispose() => Memory.Dispose();
}

internal sealed unsafe class LocalSolver<T, TCarrier, TTuple, TTriangle> : LocalSolver
    where T : unmanaged, IVector<T>
    where TCarrier : struct, ICarrier<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // Weights beyond this many tiles are computed again at each step, which bounds a thread's memory.
    private const int MostKeptTiles = 2048;

    private readonly Weigher _weigher;
    private readonly Rho<T> _rho;
    private readonly int _keptTiles,
        _slots = LocalSums<T, TTuple, TTriangle>.Length;
    private readonly T* _weights,
        _targets,
        _totals,
        _lambda;
    private readonly PowerSums<T> _powers;
    private bool _weightsKept,
        _powersSufficed = true;

    public LocalSolver(Weigher weigher, Divergence divergence, Points sources)
    {
        _weigher = weigher;
        _rho = new(divergence);
        _powers = new(divergence, Memory);
        _keptTiles = Math.Min(sources.AllTiles.Count, MostKeptTiles);
        _weights = (T*)Memory.Take((_keptTiles + 1) * Points.TileSize, sizeof(T));
        _targets = (T*)Memory.Take(sources.Dimensions, sizeof(T));
        _totals = (T*)Memory.Take(2 * _slots, sizeof(T));
        _lambda = (T*)Memory.Take(TTuple.Length, sizeof(T));
    }

    public override int Lanes => T.Count;

    public override void Solve(
        Records targets,
        ReadOnlySpan<int> members,
        MomentRecords sources,
        ReadOnlySpan<int> tiles,
        LocalSeries? series,
        Span<double> records
    )
    {
        targets.Transpose(members, T.Count, _targets);
        NewtonState<T, TTuple, TTriangle> state = default;
        LocalSums<T, TTuple, TTriangle> sums = default;
        _weightsKept = false;
        if (series is not null)
            Begin(ref state, series.Mass<T>(), T.Of(series.Centre), T.Of(double.NegativeInfinity), searching: true);
        else if (sources.Powers is not null)
            OpenWithPowers(ref state, sources, tiles);
        else
            Open(ref state, sources, tiles);

        for (int pass = 0; pass < NewtonState.MostPasses && T.AnyLess(T.Of(0), state.Searching); pass++)
        {
            state.Trial().Write(new VectorSlots<T>(_lambda), 0);
            Pass(sources, tiles, opening: false);
            series?.AddAt(_lambda[0], ref _totals[0], ref _totals[_slots - 2], ref _totals[_slots - 1]);
            sums.Read(new VectorSlots<T>(_totals));
            state.Advance(ref sums);
        }

        int width = MultiplierRecord.Lambda + TTuple.Length;
        for (int slot = 0; slot < members.Length * width; slot++)
            records[slot] = Lane<T>.Get(&state, slot % width * T.Count + slot / width);
    }

    private void Begin(ref NewtonState<T, TTuple, TTriangle> state, T mass, T lambda, T value, bool searching)
    {
        (state.Mass, _lambda[0], state.Value) = (mass, lambda, value);
        state.Lambda.Read(new VectorSlots<T>(_lambda), 0);
        state.Searching = state.Stride = T.Of(searching ? 1 : 0);
    }

    private void Open(ref NewtonState<T, TTuple, TTriangle> state, MomentRecords sources, ReadOnlySpan<int> tiles)
    {
        Pass(sources, tiles, opening: true);
        OpenFromTotals(ref state);
    }

    private void OpenFromTotals(ref NewtonState<T, TTuple, TTriangle> state)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(new VectorSlots<T>(_totals));
        state.Open(ref sums, _rho.MinusGamma);
    }

    private void OpenWithPowers(
        ref NewtonState<T, TTuple, TTriangle> state,
        MomentRecords sources,
        ReadOnlySpan<int> tiles
    )
    {
        double largest = AddPowers(sources, tiles);
        (_totals[0], _totals[1], _totals[2], _totals[3], _totals[4]) = (
            _powers[0],
            _powers[3],
            _powers[4],
            _powers[1],
            _powers[2]
        );
        OpenFromTotals(ref state);
        T lambda = state.Step.First;
        _powersSufficed = _powers.TrySolve(ref lambda, largest, out T value);
        if (_powersSufficed)
            Begin(ref state, _powers[0], lambda, value, searching: false);
    }

    // Storing weights costs memory traffic, so it waits until the powers have once fallen short.
    [MethodImpl(HotLoop)]
    private double AddPowers(MomentRecords sources, ReadOnlySpan<int> tiles)
    {
        _powers.Clear();
        Records rows = sources.Records;
        double largest = 0;
        for (int k = 0; k < tiles.Length; k++)
        {
            int first = rows.Points.TileStarts[tiles[k]],
                count = rows.Points.SizeOf(tiles[k]);
            T* weights = _weights + (_powersSufficed ? 0 : Math.Min(k, _keptTiles) * Points.TileSize);
            _weigher.Weigh(_targets, T.Count, rows, first, count, weights);
            _powers.Add(weights, sources.Powers!.At(first), count);
            largest = double.MaxNative(largest, sources.Largest(tiles[k])[0]);
        }

        _weightsKept = !_powersSufficed;
        return largest;
    }

    [MethodImpl(HotLoop)]
    private void Pass(MomentRecords sources, ReadOnlySpan<int> tiles, bool opening)
    {
        new Span<T>(_totals, 2 * _slots).Clear();
        Records rows = sources.Records;
        nint stride = rows.Width * Lane<T>.Size;
        for (int k = 0; k < tiles.Length; k++)
        {
            int first = rows.Points.TileStarts[tiles[k]],
                count = rows.Points.SizeOf(tiles[k]);
            T* weights = _weights + Math.Min(k, _keptTiles) * Points.TileSize;
            byte* moments = rows.At(first) + rows.Points.Dimensions * Lane<T>.Size;
            if (!_weightsKept || k >= _keptTiles)
                _weigher.Weigh(_targets, T.Count, rows, first, count, weights);
            if (opening)
                AddMoments(weights, moments, stride, count);
            else if (StaysInside(sources.Largest(tiles[k])))
                AddInside(weights, moments, stride, count);
            else
                AddContinued(weights, moments, stride, count);
        }

        _weightsKept = true;
    }

    [MethodImpl(Inline)]
    private bool StaysInside(ReadOnlySpan<double> largest)
    {
        T bound = default;
        for (int a = 0; a < largest.Length; a++)
            bound = T.MultiplyAdd(T.Abs(_lambda[a]), T.Of(largest[a]), bound);
        return !T.AnyLess(T.Min(T.Abs(_rho.Low), _rho.High), bound);
    }

    [MethodImpl(HotLoop)]
    private void AddMoments(T* weights, byte* moments, nint stride, int count)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default;
        for (int j = 0; j < count; j++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            sums.AddMoments(weights[j], ref g);
        }

        sums.Write(new CompensatedSlots<T>(_totals, _totals + _slots));
    }

    [MethodImpl(HotLoop)]
    private void AddInside(T* weights, byte* moments, nint stride, int count)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default,
            lambda = default;
        lambda.Read(new VectorSlots<T>(_lambda), 0);
        for (int j = 0; j < count; j++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            sums.Add(weights[j], TCarrier.At(lambda.Dot(g), _rho), ref g);
        }

        sums.Write(new CompensatedSlots<T>(_totals, _totals + _slots));
    }

    [MethodImpl(HotLoop)]
    private void AddContinued(T* weights, byte* moments, nint stride, int count)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default,
            lambda = default;
        lambda.Read(new VectorSlots<T>(_lambda), 0);
        for (int j = 0; j < count; j++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            sums.AddContinued(weights[j], _rho.At<TCarrier>(lambda.Dot(g)), ref g);
        }

        sums.Write(new CompensatedSlots<T>(_totals, _totals + _slots));
    }
}
