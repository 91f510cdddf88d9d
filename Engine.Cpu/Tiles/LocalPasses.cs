using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The passes of one vector of targets over their pairs. Kernel weights do not depend on λ, so the first pass keeps
/// them for the later ones.
/// </summary>
internal sealed unsafe class LocalPasses<T, TCarrier, TTuple, TTriangle>
    where T : unmanaged, IVector<T>
    where TCarrier : struct, ICarrier<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    // Weights beyond this many tiles are computed again at each step, in one spare tile. That bounds a thread's memory.
    private const int MostKeptTiles = 2048;

    public readonly Rho<T> Rho;

    /// <summary>The λ at which the next pass is taken, one vector for each moment.</summary>
    public readonly T* Lambda;

    /// <summary>The sums of the last pass, followed by what rounding dropped from each.</summary>
    public readonly T* Totals;

    private readonly Weigher _weigher;
    private readonly int _keptTiles;
    private readonly int _slots = LocalSums<T, TTuple, TTriangle>.Length;
    private readonly T* _weights;
    private readonly T* _targets;
    private bool _weightsKept;

    public LocalPasses(Weigher weigher, Divergence divergence, Points sources, Scratch memory)
    {
        _weigher = weigher;
        Rho = new(divergence);
        _keptTiles = Math.Min(sources.AllTiles.Count, MostKeptTiles);
        _weights = (T*)memory.Take((_keptTiles + 1) * Points.TileSize, sizeof(T));
        _targets = (T*)memory.Take(sources.Dimensions, sizeof(T));
        Totals = (T*)memory.Take(2 * _slots, sizeof(T));
        Lambda = (T*)memory.Take(TTuple.Length, sizeof(T));
    }

    /// <summary>Moves on to other targets, one to a lane.</summary>
    public void TakeTargets(Records targets, ReadOnlySpan<int> members)
    {
        targets.Transpose(members, T.Count, _targets);
        _weightsKept = false;
    }

    /// <summary>Fills <paramref name="powers"/>, and returns the largest |g| within reach.</summary>
    [MethodImpl(HotLoop)]
    public double SumPowers(PowerSums<T> powers, MomentRecords sources, ReadOnlySpan<int> tiles, bool keepWeights)
    {
        powers.Clear();
        Records rows = sources.Records;
        double largest = 0;
        for (int k = 0; k < tiles.Length; k++)
        {
            int first = rows.Points.TileStarts[tiles[k]];
            int count = rows.Points.SizeOf(tiles[k]);
            int place = keepWeights ? Math.Min(k, _keptTiles) : 0;
            T* weights = _weights + place * Points.TileSize;
            _weigher.Weigh(_targets, T.Count, rows, first, count, weights);
            powers.Add(weights, sources.Powers!.At(first), count);
            largest = double.MaxNative(largest, sources.Largest(tiles[k])[0]);
        }

        _weightsKept = keepWeights;
        return largest;
    }

    /// <summary>Fills <see cref="Totals"/>: with the moments of g when opening, and later with the sums at λ.</summary>
    [MethodImpl(HotLoop)]
    public void Run(MomentRecords sources, ReadOnlySpan<int> tiles, bool opening)
    {
        new Span<T>(Totals, 2 * _slots).Clear();
        Records rows = sources.Records;
        nint stride = rows.Width * Lane<T>.Size;
        for (int k = 0; k < tiles.Length; k++)
        {
            int first = rows.Points.TileStarts[tiles[k]];
            int count = rows.Points.SizeOf(tiles[k]);
            T* weights = _weights + Math.Min(k, _keptTiles) * Points.TileSize;
            byte* moments = rows.At(first) + rows.Points.Dimensions * Lane<T>.Size;
            if (!_weightsKept || k >= _keptTiles)
                _weigher.Weigh(_targets, T.Count, rows, first, count, weights);

            // Most tiles need no continuation of ρ, and take a shorter loop.
            if (opening)
                AddMoments(weights, moments, stride, count);
            else if (StaysInside(sources.Largest(tiles[k])))
                AddInside(weights, moments, stride, count);
            else
                AddContinued(weights, moments, stride, count);
        }

        _weightsKept = true;
    }

    // Σ |λ_a|·max |g_a| bounds |λ'g| over a tile.
    [MethodImpl(Inline)]
    private bool StaysInside(ReadOnlySpan<double> largest)
    {
        T bound = default;
        for (int a = 0; a < largest.Length; a++)
            bound = T.MultiplyAdd(T.Abs(Lambda[a]), T.Of(largest[a]), bound);
        T room = T.Min(T.Abs(Rho.Low), Rho.High);
        return !T.AnyLess(room, bound);
    }

    // Each of these three sums a tile in registers, and then adds it to the totals with compensation.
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

        sums.Write(new CompensatedSlots<T>(Totals, Totals + _slots));
    }

    [MethodImpl(HotLoop)]
    private void AddInside(T* weights, byte* moments, nint stride, int count)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default;
        TTuple lambda = default;
        lambda.Read(new VectorSlots<T>(Lambda), 0);
        for (int j = 0; j < count; j++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            sums.Add(weights[j], TCarrier.At(lambda.Dot(g), Rho), ref g);
        }

        sums.Write(new CompensatedSlots<T>(Totals, Totals + _slots));
    }

    [MethodImpl(HotLoop)]
    private void AddContinued(T* weights, byte* moments, nint stride, int count)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default;
        TTuple lambda = default;
        lambda.Read(new VectorSlots<T>(Lambda), 0);
        for (int j = 0; j < count; j++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            sums.AddContinued(weights[j], Rho.At<TCarrier>(lambda.Dot(g)), ref g);
        }

        sums.Write(new CompensatedSlots<T>(Totals, Totals + _slots));
    }
}
