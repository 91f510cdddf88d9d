using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The passes of one vector of targets over their pairs. Kernel weights do not depend on λ, so the first pass keeps
/// them for the later ones.
/// </summary>
internal sealed unsafe class LocalPasses<T, TTuple, TTriangle>
    where T : unmanaged, IVector<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    public readonly Rho<T> Rho;

    /// <summary>The λ at which the next pass is taken, one vector for each moment.</summary>
    public readonly T* Lambda;

    /// <summary>The sums of the last pass, followed by what rounding dropped from each.</summary>
    public readonly T* Totals;

    private readonly Weigher _weigher;
    private readonly Tilter _tilter;
    private readonly int _slots = LocalSums<T, TTuple, TTriangle>.Length;
    private readonly T* _targets;

    // The weights beyond the kept tiles are computed again at each step, in one spare tile.
    private readonly int _keptTiles;
    private readonly T* _weights;
    private bool _weightsKept;

    // For the pairs of one tile: λ'g and then K ρ; K ρ′; −K ρ″; and K times the continuation's size.
    private readonly T* _values;
    private readonly T* _slopes;
    private readonly T* _bends;
    private readonly T* _sizes;

    public LocalPasses(PairFormulas formulas, int dimensions, int keptTiles, Scratch memory)
    {
        _weigher = formulas.Weigher;
        _tilter = formulas.Tilter;
        Rho = new(formulas.Divergence);
        _keptTiles = keptTiles;
        _weights = (T*)memory.Take((keptTiles + 1) * Points.TileSize, sizeof(T));
        _targets = (T*)memory.Take(dimensions, sizeof(T));
        Totals = (T*)memory.Take(2 * _slots, sizeof(T));
        Lambda = (T*)memory.Take(TTuple.Length, sizeof(T));
        _values = (T*)memory.Take(Points.TileSize, sizeof(T));
        _slopes = (T*)memory.Take(Points.TileSize, sizeof(T));
        _bends = (T*)memory.Take(Points.TileSize, sizeof(T));
        _sizes = (T*)memory.Take(Points.TileSize, sizeof(T));
    }

    /// <summary>Moves on to other targets, one to a lane.</summary>
    public void TakeTargets(Records targets, ReadOnlySpan<int> members)
    {
        targets.Transpose(members, T.Count, _targets);
        _weightsKept = false;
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

            // Only a single moment needs its third and fourth powers to open.
            if (!opening)
                AddAtLambda(weights, moments, stride, count, sources.Largest(tiles[k]));
            else if (TTuple.Length == 1)
                AddMoments(weights, moments, stride, count);
            else
                AddTerms(weights, weights, weights, moments, stride, count, continued: default);
        }

        _weightsKept = true;
    }

    [MethodImpl(HotLoop)]
    private void AddAtLambda(T* weights, byte* moments, nint stride, int count, ReadOnlySpan<double> largest)
    {
        // Σ |λ_a|·max |g_a| bounds |λ'g| over a tile. Most tiles need no continuation of ρ, and take a shorter loop.
        T bound = default;
        for (int a = 0; a < largest.Length; a++)
            bound = T.MultiplyAdd(T.Abs(Lambda[a]), T.Of(largest[a]), bound);
        T room = T.Min(T.Abs(Rho.Low), Rho.High);

        WriteArguments(moments, stride, count);
        T continued = default;
        if (T.AnyLess(room, bound))
        {
            _tilter.Anywhere(weights, _values, _slopes, _bends, _sizes, count * T.Count);
            for (int j = 0; j < count; j++)
                continued += _sizes[j];
        }
        else
        {
            bool small = !T.AnyLess(T.Of(NearLogCarrier<T>.Limit), bound);
            _tilter.Inside(weights, _values, _slopes, _bends, count * T.Count, small);
        }

        AddTerms(_values, _slopes, _bends, moments, stride, count, continued);
    }

    // This and AddTerms sum a tile in registers, and then add it to the totals with compensation.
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
    private void WriteArguments(byte* moments, nint stride, int count)
    {
        TTuple g = default;
        TTuple lambda = default;
        lambda.Read(new VectorSlots<T>(Lambda), 0);
        T* end = _values + count;
        for (T* argument = _values; argument < end; argument++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            *argument = lambda.Dot(g);
        }
    }

    [MethodImpl(HotLoop)]
    private void AddTerms(T* values, T* slopes, T* bends, byte* moments, nint stride, int count, T continued)
    {
        LocalSums<T, TTuple, TTriangle> sums = default;
        TTuple g = default;
        byte* row = moments;
        for (nint j = 0; j < count; j++, row += stride)
        {
            g.Read(new BroadcastReader<T>(row), 0);
            sums.Level += values[j];
            sums.Gradient.AddScaled(slopes[j], g);
            if (TTuple.Length == 1)
                sums.Curvature.AddOuter(bends[j], g);
        }

        sums.Extra = continued;
        sums.Write(new CompensatedSlots<T>(Totals, Totals + _slots));
        if (TTuple.Length > 1)
            AddCurvature(bends, moments, stride, count);
    }

    // With several moments, the sums do not all fit in the registers at once.
    [MethodImpl(HotLoop)]
    private void AddCurvature(T* bends, byte* moments, nint stride, int count)
    {
        TTriangle curvature = default;
        TTuple g = default;
        for (T* end = bends + count; bends < end; bends++, moments += stride)
        {
            g.Read(new BroadcastReader<T>(moments), 0);
            curvature.AddOuter(*bends, g);
        }

        curvature.Write(new CompensatedSlots<T>(Totals, Totals + _slots), _slots - TTriangle.Length);
    }
}
