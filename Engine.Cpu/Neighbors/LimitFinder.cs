using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Cpu.Neighbors;

/// <summary>
/// Finds the distance and tie key that bound each row's nearest neighbours, one row to a lane. It keeps the distances
/// of those rows to all others while it searches, so each thread has a finder of its own.
/// </summary>
internal sealed unsafe class LimitFinder<T> : IDisposable
    where T : unmanaged, IVector<T>
{
    // The rows lie in random order, so the first sixteenth of them is a sample that gives a good first pivot.
    private const int SampleShare = 16;
    private const int LeastSampledNeighbors = 8;

    // The first pivot when nothing better is known.
    private const double BlindGuess = 1;

    private readonly Weigher _weigher = new ShapeWeigher<T, DistanceShape<T>>();
    private readonly Scratch _memory = new();
    private readonly Records _rows;
    private readonly double[] _offsets;
    private readonly int _neighbors;
    private readonly T* _distances;
    private readonly T* _targets;

    public LimitFinder(Records rows, double[] offsets, int neighbors)
    {
        _rows = rows;
        _offsets = offsets;
        _neighbors = neighbors;
        _distances = (T*)_memory.Take(rows.Points.Count, sizeof(T));
        _targets = (T*)_memory.Take(rows.Width, sizeof(T));
    }

    /// <summary>Writes the distance and the key of each row of a tile.</summary>
    public void FindForTile(int tile, Block result)
    {
        Span<int> members = _rows.Members(tile, stackalloc int[Points.TileSize]);
        for (int first = 0; first < members.Length; first += T.Count)
        {
            int end = Math.Min(first + T.Count, members.Length);
            Find(members[first..end], result);
        }
    }

    public void Dispose() => _memory.Dispose();

    private void Find(ReadOnlySpan<int> members, Block result)
    {
        // Each row's distance to every row, with its own put out of reach.
        int rowCount = _rows.Points.Count;
        _rows.Transpose(members, T.Count, _targets);
        _weigher.Weigh(_targets, T.Count, _rows, 0, rowCount, _distances);
        for (int lane = 0; lane < members.Length; lane++)
            Lane<T>.Set(_distances + members[lane], lane, NeighborRule<T>.Never);

        // A search in the sample, for the distance alone.
        int sampledRows = rowCount / SampleShare;
        int sampledNeighbors = _neighbors / SampleShare;
        Span<LimitSearch> searches = stackalloc LimitSearch[members.Length];
        for (int lane = 0; lane < members.Length; lane++)
            searches[lane] = LimitSearch.Begin(sampledNeighbors, sampledRows, BlindGuess);
        if (sampledNeighbors >= LeastSampledNeighbors)
            Search(searches, members, sampledRows, stopAt: LimitSearch.ByKey);

        // The search among all rows starts from the sample's answer, where there is one.
        foreach (ref LimitSearch search in searches)
        {
            bool unanswered = search.Stage == LimitSearch.ByDistance || search.Distance >= NeighborRule<T>.Never;
            double guess = unanswered ? BlindGuess : search.Distance;
            search = LimitSearch.Begin(_neighbors, rowCount, guess);
        }

        Search(searches, members, rowCount, stopAt: LimitSearch.Done);
        for (int lane = 0; lane < members.Length; lane++)
        {
            result[members[lane], 0] = searches[lane].Distance;
            result[members[lane], 1] = searches[lane].Key;
        }
    }

    // The lanes share each pass over the first rows, so they all finish a stage before any takes the next.
    private void Search(Span<LimitSearch> searches, ReadOnlySpan<int> members, int rowCount, int stopAt)
    {
        T pivot = default;
        T tied = default;
        T offset = default;
        int stage = LimitSearch.ByDistance;
        while (stage < stopAt)
        {
            bool searching = false;
            for (int lane = 0; lane < searches.Length; lane++)
            {
                searching |= searches[lane].Stage == stage;
                Lane<T>.Set(&pivot, lane, searches[lane].Pivot);
                Lane<T>.Set(&tied, lane, searches[lane].Distance);
                Lane<T>.Set(&offset, lane, _offsets[members[lane]]);
            }

            if (!searching)
            {
                stage++;
                continue;
            }

            PivotCount<T> found =
                stage == LimitSearch.ByDistance
                    ? CountDistances(_distances, rowCount, pivot)
                    : CountKeys(_distances, rowCount, tied, offset, pivot);
            for (int lane = 0; lane < searches.Length; lane++)
            {
                if (searches[lane].Stage != stage)
                    continue;
                double count = Lane<T>.Get(&found.Count, lane);
                double below = Lane<T>.Get(&found.Below, lane);
                double above = Lane<T>.Get(&found.Above, lane);
                searches[lane].Advance(count, below, above);
            }
        }
    }

    // Even and odd rows are counted apart, so that neither count waits for the other.
    [MethodImpl(HotLoop)]
    private static PivotCount<T> CountDistances(T* distances, int count, T pivot)
    {
        PivotCount<T> even = PivotCount<T>.Empty();
        PivotCount<T> odd = even;
        for (int j = 0; j + 1 < count; j += 2)
        {
            even.Add(distances[j], pivot);
            odd.Add(distances[j + 1], pivot);
        }

        if (count % 2 == 1)
            even.Add(distances[count - 1], pivot);
        return new()
        {
            Count = even.Count + odd.Count,
            Below = T.Max(even.Below, odd.Below),
            Above = T.Min(even.Above, odd.Above),
        };
    }

    [MethodImpl(HotLoop)]
    private static PivotCount<T> CountKeys(T* distances, int count, T tied, T offset, T pivot)
    {
        PivotCount<T> found = PivotCount<T>.Empty();
        T rows = T.Of(count);
        T row = default;
        for (int j = 0; j < count; j++)
        {
            found.AddTied(distances[j], tied, NeighborRule<T>.TieKey(row, offset, rows), pivot);
            row += T.Of(1);
        }

        return found;
    }
}
