global using Four = System.Runtime.Intrinsics.Vector256<double>;
using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using GpuEstim.Engine.Contract;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>Four columns that share each sweep over the data, one in each lane of a vector.</summary>
internal sealed class Batch : IDisposable
{
    public const int Width = 4;

    // A range of vectors fits on the stack, and in the nearest caches.
    private const int ItemsInRange = 2048;

    // What a row or a cell costs in a sweep, in the pair terms by which Workers decides to wake its threads.
    private const double CostPerItem = 8;

    private readonly Cells _cells;
    private readonly double[][] _columns = new double[Width][];
    private readonly int _count;
    private readonly Four[] _means;
    private readonly Workers _workers;

    /// <summary>Takes the columns from <paramref name="first"/> on. The last one fills any spare lanes.</summary>
    public Batch(ReducedSystem system, IReadOnlyList<double[]> columns, int first, Workers workers)
    {
        System = system;
        _cells = system.Cells;
        _workers = workers;
        _count = Math.Min(Width, columns.Count - first);
        for (int lane = 0; lane < Width; lane++)
            _columns[lane] = columns[first + Math.Min(lane, _count - 1)];
        _means = ArrayPool<Four>.Shared.Rent(_cells.Count);
        InRanges(_cells.Count, (start, end) => Array.Clear(_means, start, end - start));
        AddUpCells();
        InRanges(_cells.Count, DivideByWeights);
    }

    private delegate void AddPiece(int piece, Span<Four> totals);

    public ReducedSystem System { get; }

    /// <summary>Sets <paramref name="product"/> to S x.</summary>
    public void Multiply(Four[] effects, Four[] product) =>
        SumPieces(product, (piece, totals) => System.AddProduct(piece, effects, totals));

    public Gradient GradientAt(Four[] effects)
    {
        int levels = _cells.LevelCount;
        Four[] sums = new Four[2 * levels + 1];
        SumPieces(sums, (piece, totals) => System.AddGradient(piece, _means, effects, totals));
        return new(sums[..levels], sums[levels..^1], sums[^1]);
    }

    /// <summary>The columns less the given effects of the levels, and less the groups' effects that follow.</summary>
    public void FillResiduals(Four[] effects, double[][] residuals)
    {
        Four[] groupEffects = ArrayPool<Four>.Shared.Rent(_cells.Groups.Count);
        InRanges(_cells.Groups.Count, (first, end) => FindGroupEffects(effects, groupEffects, first, end));

        InRanges(_cells.Rows, (first, end) => Subtract(effects, groupEffects, residuals, first, end));
        ArrayPool<Four>.Shared.Return(groupEffects);
    }

    public void Dispose() => ArrayPool<Four>.Shared.Return(_means);

    // One thread reads the columns straight through. Threads that each fetched their own cells' rows would miss the
    // cache four times as often.
    [MethodImpl(HotLoop)]
    private void AddUpCells()
    {
        int[] cellOf = _cells.OfRow;
        double[]? weights = System.RowWeights;
        Four[] totals = _means;
        double[] a = _columns[0];
        double[] b = _columns[1];
        double[] c = _columns[2];
        double[] d = _columns[3];
        for (int row = 0; row < cellOf.Length; row++)
            totals[cellOf[row]] += Vector256.Create(a[row], b[row], c[row], d[row]) * (weights?[row] ?? 1);
    }

    [MethodImpl(HotLoop)]
    private void DivideByWeights(int first, int end)
    {
        double[] weights = System.CellWeights;
        for (int cell = first; cell < end; cell++)
        {
            if (weights[cell] > 0)
                _means[cell] /= weights[cell];
        }
    }

    [MethodImpl(HotLoop)]
    private void FindGroupEffects(Four[] effects, Four[] groupEffects, int first, int end)
    {
        for (int group = first; group < end; group++)
            groupEffects[group] = System.GroupEffect(group, _means, effects);
    }

    [MethodImpl(HotLoop)]
    private void Subtract(Four[] effects, Four[] groupEffects, double[][] residuals, int first, int end)
    {
        Span<Four> fits = stackalloc Four[end - first];
        ReadOnlySpan<int> groupOf = _cells.Groups.OfRow.AsSpan(first, fits.Length);
        for (int k = 0; k < fits.Length; k++)
            fits[k] = groupEffects[groupOf[k]];
        for (int e = 0; e < _cells.Others.Length; e++)
        {
            ReadOnlySpan<int> levelOf = _cells.Others[e].OfRow.AsSpan(first, fits.Length);
            ReadOnlySpan<Four> ofLevel = effects.AsSpan(_cells.FirstLevel[e]);
            for (int k = 0; k < fits.Length; k++)
                fits[k] += ofLevel[levelOf[k]];
        }

        ReadOnlySpan<double> lanes = MemoryMarshal.Cast<Four, double>(fits);
        for (int lane = 0; lane < _count; lane++)
        {
            ReadOnlySpan<double> column = _columns[lane].AsSpan(first, fits.Length);
            Span<double> residual = residuals[lane].AsSpan(first, fits.Length);
            for (int k = 0; k < column.Length; k++)
                residual[k] = column[k] - lanes[k * Width + lane];
        }
    }

    private void InRanges(int count, Action<int, int> body)
    {
        int ranges = (count + ItemsInRange - 1) / ItemsInRange;
        _workers.For(ranges, CostPerItem * _cells.Rows, range =>
        {
            int first = range * ItemsInRange;
            body(first, Math.Min(first + ItemsInRange, count));
        });
    }

    // Each piece has totals of its own, and they are added in order, so the threads cannot change a bit.
    private void SumPieces(Four[] sums, AddPiece add)
    {
        Four[] shares = ArrayPool<Four>.Shared.Rent((_cells.Pieces - 1) * sums.Length);
        Span<Four> Share(int piece) => piece == 0 ? sums : shares.AsSpan((piece - 1) * sums.Length, sums.Length);
        _workers.For(_cells.Pieces, CostPerItem * _cells.Count, piece =>
        {
            Share(piece).Clear();
            add(piece, Share(piece));
        });
        for (int piece = 1; piece < _cells.Pieces; piece++)
            Lanes.Add(sums, Four.One, Share(piece));
        ArrayPool<Four>.Shared.Return(shares);
    }
}

/// <param name="Values">b − S x, for each level.</param>
/// <param name="TermSizes">The sum of the sizes of each value's terms, which sets its rounding error.</param>
/// <param name="Squares">The size of what is left to fit, as a weighted sum of squares.</param>
internal sealed record Gradient(Four[] Values, Four[] TermSizes, Four Squares);
