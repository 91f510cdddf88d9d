using System.Buffers;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Layout;

/// <summary>
/// Sorts rows by the first column, and each run of ties by the next. A long run is first dealt into buckets of about
/// equal size, which fit the cache and are sorted on all threads. Every step is stable, so there is only one outcome.
/// </summary>
internal sealed class RowSorter(IReadOnlyList<double[]> columns, int[] order) : IDisposable
{
    private const int ShortestDealtRun = 1 << 15;
    private const int Buckets = 256;
    private const int SamplesPerBucket = 8;

    // What a row costs, in pair terms.
    private const double DealingCost = 8;
    private const double SortingCost = 20;

    // A run uses only its own stretch of each.
    private readonly ulong[] _keys = ArrayPool<ulong>.Shared.Rent(order.Length);
    private readonly ulong[] _spareKeys = ArrayPool<ulong>.Shared.Rent(order.Length);
    private readonly int[] _spareOrder = ArrayPool<int>.Shared.Rent(order.Length);
    private readonly byte[] _buckets = ArrayPool<byte>.Shared.Rent(order.Length);

    public void Sort() => SortRun(column: 0, first: 0, order.Length);

    public void Dispose()
    {
        ArrayPool<ulong>.Shared.Return(_keys);
        ArrayPool<ulong>.Shared.Return(_spareKeys);
        ArrayPool<int>.Shared.Return(_spareOrder);
        ArrayPool<byte>.Shared.Return(_buckets);
    }

    // Turns each stripe's count of each bucket into the place of its first such row, and says where buckets begin.
    private static int[] CountsToPlaces(int[] counts, int first)
    {
        int[] starts = new int[Buckets + 1];
        int place = first;
        for (int bucket = 0; bucket < Buckets; bucket++)
        {
            starts[bucket] = place;
            for (int slot = bucket; slot < counts.Length; slot += Buckets)
            {
                int count = counts[slot];
                counts[slot] = place;
                place += count;
            }
        }

        starts[Buckets] = place;
        return starts;
    }

    [MethodImpl(HotLoop)]
    private void SortRun(int column, int first, int end)
    {
        if (end - first >= ShortestDealtRun)
        {
            SortLongRun(column, first, end);
            return;
        }

        double[] values = columns[column];
        for (int k = first; k < end; k++)
            _keys[k] = RadixSort.Key(values[order[k]]);
        SortKeys(column, first, end);
    }

    private void SortLongRun(int column, int first, int end)
    {
        int count = end - first;
        double[] values = columns[column];
        ulong[] floors = BucketFloors(values, first, count);
        int[] places = new int[Workers.Stripes(count) * Buckets];
        Span<int> PlacesOf(int from) => places.AsSpan(from / Workers.StripeRows * Buckets, Buckets);

        Workers workers = Workers.Current;
        workers.ForRows(count, DealingCost, (from, to) =>
            Count(values, floors, first + from, first + to, PlacesOf(from))
        );
        int[] starts = CountsToPlaces(places, first);
        workers.ForRows(count, DealingCost, (from, to) => Deal(first + from, first + to, PlacesOf(from)));
        workers.For(Buckets, SortingCost * count, bucket => SortKeys(column, starts[bucket], starts[bucket + 1]));
    }

    // The least key of each bucket: the quantiles of evenly spaced rows.
    private ulong[] BucketFloors(double[] values, int first, int count)
    {
        const int Samples = Buckets * SamplesPerBucket;
        ulong[] sample = new ulong[Samples];
        for (int s = 0; s < Samples; s++)
        {
            int row = order[first + (int)((long)count * s / Samples)];
            sample[s] = RadixSort.Key(values[row]);
        }

        RadixSort.Sort(sample, new int[Samples], new ulong[Samples], new int[Samples]);
        ulong[] floors = new ulong[Buckets];
        for (int bucket = 1; bucket < Buckets; bucket++)
            floors[bucket] = sample[bucket * SamplesPerBucket];
        return floors;
    }

    // Notes each row's key and bucket, and counts the buckets.
    [MethodImpl(HotLoop)]
    private void Count(double[] values, ulong[] floors, int first, int end, Span<int> counts)
    {
        Span<int> rows = order.AsSpan(first..end);
        Span<ulong> keys = _spareKeys.AsSpan(first..end);
        Span<byte> buckets = _buckets.AsSpan(first..end);
        rows.CopyTo(_spareOrder.AsSpan(first));
        for (int k = 0; k < keys.Length; k++)
            keys[k] = RadixSort.Key(values[rows[k]]);

        // A binary search with no branch. Each step is taken for all rows, so that none waits for its last step.
        buckets.Clear();
        for (int step = Buckets / 2; step > 0; step /= 2)
        {
            for (int k = 0; k < keys.Length; k++)
            {
                int bucket = buckets[k];
                int isAbove = keys[k] >= floors[bucket + step] ? 1 : 0;
                buckets[k] = (byte)(bucket + isAbove * step);
            }
        }

        foreach (byte bucket in buckets)
            counts[bucket]++;
    }

    [MethodImpl(HotLoop)]
    private void Deal(int first, int end, Span<int> places)
    {
        for (int k = first; k < end; k++)
        {
            int bucket = _buckets[k];
            int place = places[bucket];
            places[bucket]++;
            _keys[place] = _spareKeys[k];
            order[place] = _spareOrder[k];
        }
    }

    // Sorts a run whose keys are ready, and then its ties.
    [MethodImpl(HotLoop)]
    private void SortKeys(int column, int first, int end)
    {
        Range run = first..end;
        RadixSort.Sort(_keys.AsSpan(run), order.AsSpan(run), _spareKeys.AsSpan(run), _spareOrder.AsSpan(run));
        if (column + 1 == columns.Count)
            return;

        int tieStart = first;
        while (tieStart < end)
        {
            int tieEnd = tieStart + 1;
            while (tieEnd < end && _keys[tieEnd] == _keys[tieStart])
                tieEnd++;
            if (tieEnd - tieStart > 1)
                SortRun(column + 1, tieStart, tieEnd);
            tieStart = tieEnd;
        }
    }
}
