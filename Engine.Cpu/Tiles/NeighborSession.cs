using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Nearest neighbours on the CPU. A thread keeps the distances of one vector of rows while it searches for their limits.</summary>
internal sealed unsafe class NeighborSession<T>(NeighborLayout layout, Workers workers) : INeighborSession
    where T : unmanaged, IVector<T>
{
    // The rows lie in random order, so the first of them are a sample that gives a good first pivot.
    private const int SampleShare = 16,
        LeastSampledNeighbors = 8;
    private const int Row = 0,
        Offset = 1,
        Limit = 2,
        KeyLimit = 3;

    private readonly Weigher _distances = new ShapeWeigher<T, DistanceShape<T>>();

    private int Count => layout.Rows.Count;

    public void Limits(int neighbors, Block result, TileRange rows)
    {
        using Records records = new(layout.Rows, null, single: false);
        workers.For(
            rows.Count,
            4.0 * rows.Count * Points.TileSize * Count,
            () => new Space(Count, records.Width),
            (piece, space) =>
            {
                Span<int> members = records.Members(rows.First + piece, stackalloc int[Points.TileSize]);
                for (int first = 0; first < members.Length; first += T.Count)
                    FindLimits(
                        records,
                        members[first..Math.Min(first + T.Count, members.Length)],
                        neighbors,
                        space,
                        result
                    );
            }
        );
    }

    public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows)
    {
        using Block fields = new(Count, 4);
        for (int i = 0; i < Count; i++)
            (fields[i, Row], fields[i, Offset], fields[i, Limit], fields[i, KeyLimit]) = (
                i,
                layout.Offsets[i],
                limits[i, 0],
                limits[i, 1]
            );
        bool tied = Enumerable.Range(0, Count).Any(i => limits[i, 1] < Count);
        using Records records = new(layout.Rows, fields, single: false);
        new TileSums(
            new TileProducts<Twice<T>>(),
            new Membership(new ShapeWeigher<Twice<T>, DistanceShape<Twice<T>>>(), relation, Count, tied),
            records,
            records,
            double.PositiveInfinity
        )
        {
            LeftOut = [.. Enumerable.Range(0, Count)],
            Symmetric = relation == NeighborRelation.Mutual,
        }.Add(values, result, rows, workers);
    }

    public void Dispose() { }

    private void FindLimits(Records records, ReadOnlySpan<int> members, int neighbors, Space space, Block result)
    {
        records.Transpose(members, T.Count, space.Targets);
        _distances.Weigh(space.Targets, T.Count, records, 0, Count, space.Distances);
        Span<LimitSearch> searches = stackalloc LimitSearch[members.Length];
        for (int lane = 0; lane < members.Length; lane++)
        {
            Lane<T>.Set(space.Distances + members[lane], lane, NeighborRule<T>.Never);
            searches[lane] = LimitSearch.Begin(neighbors / SampleShare, Count / SampleShare, 1);
        }

        if (neighbors / SampleShare >= LeastSampledNeighbors)
            Search(searches, members, space.Distances, Count / SampleShare, LimitSearch.ByKey);
        foreach (ref LimitSearch search in searches)
            search = LimitSearch.Begin(
                neighbors,
                Count,
                search.Stage == LimitSearch.ByDistance || search.Distance >= NeighborRule<T>.Never ? 1 : search.Distance
            );
        Search(searches, members, space.Distances, Count, LimitSearch.Done);
        for (int lane = 0; lane < members.Length; lane++)
            (result[members[lane], 0], result[members[lane], 1]) = (searches[lane].Distance, searches[lane].Key);
    }

    private void Search(Span<LimitSearch> searches, ReadOnlySpan<int> members, T* distances, int count, int lastStage)
    {
        T pivot = default,
            tied = default,
            offset = default;
        for (int stage = LimitSearch.ByDistance; stage < lastStage; )
        {
            bool searching = false;
            for (int lane = 0; lane < searches.Length; lane++)
            {
                searching |= searches[lane].Stage == stage;
                Lane<T>.Set(&pivot, lane, searches[lane].Pivot);
                Lane<T>.Set(&tied, lane, searches[lane].Distance);
                Lane<T>.Set(&offset, lane, layout.Offsets[members[lane]]);
            }

            if (!searching)
            {
                stage++;
                continue;
            }

            PivotCount<T> found =
                stage == LimitSearch.ByDistance
                    ? CountDistances(distances, count, pivot)
                    : CountKeys(distances, count, tied, offset, pivot);
            for (int lane = 0; lane < searches.Length; lane++)
            {
                if (searches[lane].Stage == stage)
                    searches[lane]
                        .Advance(
                            Lane<T>.Get(&found.Count, lane),
                            Lane<T>.Get(&found.Below, lane),
                            Lane<T>.Get(&found.Above, lane)
                        );
            }
        }
    }

    [MethodImpl(HotLoop)]
    private static PivotCount<T> CountDistances(T* distances, int count, T pivot)
    {
        PivotCount<T> even = PivotCount<T>.Empty(),
            odd = even;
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
        T rows = T.Of(count),
            row = default;
        for (int j = 0; j < count; j++, row += T.Of(1))
            found.AddTied(distances[j], tied, NeighborRule<T>.TieKey(row, offset, rows), pivot);
        return found;
    }

    /// <summary>Weight 1 for the pairs in a relation, else 0. Keys are compared only if some row's limit is tied.</summary>
    private sealed class Membership(Weigher distances, NeighborRelation relation, int rowCount, bool tied) : Weigher
    {
        [MethodImpl(HotLoop)]
        public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
        {
            distances.Weigh(targets, lanes, sources, first, count, tile);
            int vectors = lanes / T.Count,
                dimensions = sources.Points.Dimensions,
                width = sources.Width;
            bool nearest = relation != NeighborRelation.Transposed,
                transposed = relation != NeighborRelation.Nearest;
            T rows = T.Of(rowCount);
            for (int v = 0; v < vectors; v++)
            {
                T* fields = (T*)targets + dimensions * vectors + v,
                    pair = (T*)tile + v;
                T row = fields[Row * vectors],
                    offset = fields[Offset * vectors],
                    limit = fields[Limit * vectors],
                    keyLimit = fields[KeyLimit * vectors];
                double* source = (double*)sources.At(first) + dimensions;
                for (int j = 0; j < count; j++, source += width, pair += vectors)
                {
                    T distance = *pair,
                        inside = T.Of(1);
                    if (nearest)
                        inside = tied
                            ? NeighborRule<T>.Within(
                                distance,
                                NeighborRule<T>.TieKey(T.Broadcast(source, Row), offset, rows),
                                limit,
                                keyLimit
                            )
                            : T.IfLess(limit, distance, default, inside);
                    if (transposed)
                    {
                        T otherLimit = T.Broadcast(source, Limit);
                        inside = tied
                            ? inside
                                * NeighborRule<T>.Within(
                                    distance,
                                    NeighborRule<T>.TieKey(row, T.Broadcast(source, Offset), rows),
                                    otherLimit,
                                    T.Broadcast(source, KeyLimit)
                                )
                            : T.IfLess(otherLimit, distance, default, inside);
                    }

                    *pair = inside;
                }
            }
        }
    }

    private sealed class Space : IDisposable
    {
        public readonly T* Distances,
            Targets;
        private readonly Scratch _memory = new();

        public Space(int rows, int dimensions)
        {
            Distances = (T*)_memory.Take(rows, sizeof(T));
            Targets = (T*)_memory.Take(dimensions, sizeof(T));
        }

        public void Dispose() => _memory.Dispose();
    }
}
