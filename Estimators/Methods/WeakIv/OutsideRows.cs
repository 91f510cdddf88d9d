using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Neighbors;
using Lanes = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// Rows with their clusters, and the bounds of their neighbours, in a <see cref="NeighborLayout"/>'s order.
/// </summary>
/// <param name="Coordinates">Each padded with zeros to whole vectors.</param>
/// <param name="Offsets">The place from which each row prefers tied rows.</param>
/// <param name="Members">The rows of each cluster.</param>
internal sealed record ClusteredPoints(double[][] Coordinates, double[] Offsets, int[][] Members)
{
    public int Count => Offsets.Length;

    /// <summary>The squared distance of each row's last neighbour.</summary>
    public double[] Limits { get; } = new double[Offsets.Length];

    /// <summary>The last tie key that counts at that distance.</summary>
    public double[] KeyLimits { get; } = new double[Offsets.Length];

    /// <summary>The least length that holds so many numbers in whole vectors.</summary>
    public static int Padded(int count) => (count + Lanes.Count - 1) / Lanes.Count * Lanes.Count;
}

/// <summary>
/// One row's view of the rows outside its cluster, ranked as the engines rank them: by distance, then by tie key. It
/// holds one row's distances at a time, so each thread has its own.
/// </summary>
internal sealed class OutsideRows(ClusteredPoints points) : IDisposable
{
    private const double Never = NeighborRule<DoubleLane>.Never;

    // The rows lie in random order, so the first sixteenth of them is a sample that gives a good first pivot.
    private const int SampleShare = 16;
    private const int LeastSampledNeighbors = 8;
    private const double BlindGuess = 1;

    private readonly double[] _distances = new double[ClusteredPoints.Padded(points.Count)];
    private readonly int[] _found = new int[points.Count];
    private double[]? _keys;
    private int _row;

    /// <summary>Takes the distances from a row, with its own cluster put out of reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(int row, int cluster)
    {
        _row = row;
        Array.Clear(_distances);
        Span<Lanes> distances = MemoryMarshal.Cast<double, Lanes>(_distances.AsSpan());
        foreach (double[] coordinate in points.Coordinates)
        {
            Lanes own = new(coordinate[row]);
            ReadOnlySpan<Lanes> others = MemoryMarshal.Cast<double, Lanes>(coordinate.AsSpan());
            for (int v = 0; v < distances.Length; v++)
            {
                Lanes gap = others[v] - own;
                distances[v] += gap * gap;
            }
        }

        _distances.AsSpan(points.Count).Fill(Never);
        foreach (int member in points.Members[cluster])
            _distances[member] = Never;
    }

    /// <summary>Finds and records the bounds of this row's neighbours.</summary>
    public void FindLimit(int neighbors)
    {
        LimitSearch search = LimitSearch.Begin(neighbors, points.Count, Guess(neighbors));
        Advance(ref search, _distances);
        if (search.Stage == LimitSearch.ByKey)
            Advance(ref search, KeysAt(search.Distance));
        points.Limits[_row] = search.Distance;
        points.KeyLimits[_row] = search.Key;
    }

    /// <summary>This row's neighbours. The next call overwrites them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Nearest()
    {
        // Each row is written down, and then kept only if it is within reach. That needs no branch.
        double[] distances = _distances;
        int[] found = _found;
        double limit = points.Limits[_row];
        int count = 0;
        for (int other = 0; other < found.Length; other++)
        {
            found[count] = other;
            count += distances[other] <= limit ? 1 : 0;
        }

        int kept = 0;
        foreach (int other in found.AsSpan(0, count))
        {
            found[kept] = other;
            kept += distances[other] < limit || WinsTie(_row, other) ? 1 : 0;
        }

        return found.AsSpan(0, kept);
    }

    /// <summary>The rows that have this one among their neighbours. The next call overwrites them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> NearestTo()
    {
        double[] distances = _distances;
        double[] limits = points.Limits;
        int[] found = _found;
        int count = 0;
        for (int other = 0; other < found.Length; other++)
        {
            found[count] = other;
            count += distances[other] <= limits[other] ? 1 : 0;
        }

        int kept = 0;
        foreach (int other in found.AsSpan(0, count))
        {
            found[kept] = other;
            kept += distances[other] < limits[other] || WinsTie(other, _row) ? 1 : 0;
        }

        return found.AsSpan(0, kept);
    }

    public void Dispose() { }

    // Counts the values up to the search's pivot, again and again until the search leaves its stage.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Advance(ref LimitSearch search, ReadOnlySpan<double> values)
    {
        Lanes nothingBelow = new(-1);
        Lanes nothingAbove = new(Never);
        int stage = search.Stage;
        while (search.Stage == stage)
        {
            Lanes pivot = new(search.Pivot);
            Lanes count = Lanes.Zero;
            Lanes below = nothingBelow;
            Lanes above = nothingAbove;
            foreach (Lanes value in MemoryMarshal.Cast<double, Lanes>(values))
            {
                Lanes isWithin = Simd.LessThanOrEqual<double>(value, pivot);
                count += isWithin & Lanes.One;
                below = Simd.MaxNative(below, Simd.ConditionalSelect(isWithin, value, nothingBelow));
                above = Simd.MinNative(above, Simd.ConditionalSelect(isWithin, nothingAbove, value));
            }

            double largestBelow = below[0];
            double smallestAbove = above[0];
            for (int lane = 1; lane < Lanes.Count; lane++)
            {
                largestBelow = Math.Max(largestBelow, below[lane]);
                smallestAbove = Math.Min(smallestAbove, above[lane]);
            }

            search.Advance(Simd.Sum(count), largestBelow, smallestAbove);
        }
    }

    private double Guess(int neighbors)
    {
        int wanted = neighbors / SampleShare;
        if (wanted < LeastSampledNeighbors)
            return BlindGuess;

        ReadOnlySpan<double> sample = _distances.AsSpan(0, ClusteredPoints.Padded(points.Count / SampleShare));
        if (sample.Length - sample.Count(Never) <= wanted)
            return BlindGuess;

        LimitSearch search = LimitSearch.Begin(wanted, sample.Length, BlindGuess);
        Advance(ref search, sample);
        return search.Distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] KeysAt(double distance)
    {
        _keys ??= new double[_distances.Length];
        for (int other = 0; other < _keys.Length; other++)
            _keys[other] = _distances[other] == distance ? TieKey(_row, other) : Never;
        return _keys;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool WinsTie(int chooser, int other) => TieKey(chooser, other) <= points.KeyLimits[chooser];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double TieKey(int chooser, int other) =>
        NeighborRule<DoubleLane>.TieKey(new(other), new(points.Offsets[chooser]), new(points.Count)).Value;
}
