namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Picks among the rows at a row's limit as <see cref="NeighborRule{T}"/> does: those whose places follow its offset,
/// wrapping round at the end. Each thread has a draw of its own.
/// </summary>
internal sealed class TieDraw(SortedRows rows)
{
    // The first and the end of each tied site, among all rows and among the members of the chooser's cluster.
    private readonly List<int> _all = [];
    private readonly List<int> _own = [];

    /// <summary>Adds the stretches that a row takes. Rows of its own cluster may lie in them, uncounted.</summary>
    /// <param name="position">The row that chooses.</param>
    /// <param name="tied">The sites at its limit.</param>
    /// <param name="wanted">How many of their rows it takes.</param>
    /// <param name="edges">Receives the stretches.</param>
    public void Take(int position, ReadOnlySpan<int> tied, int wanted, List<int> edges)
    {
        int available = Open(position, tied);
        int offset = (int)rows.Offsets[rows.Places[position]];
        int skipped = CountBefore(offset);

        bool wraps = skipped + wanted > available;
        int stop = wraps
            ? PlaceAfter(skipped + wanted - available, low: 0, beforeLow: 0, high: offset, beforeHigh: skipped)
            : PlaceAfter(skipped + wanted, low: offset, beforeLow: skipped, high: rows.Count, beforeHigh: available);

        for (int k = 0; k < _all.Count; k += 2)
        {
            int first = _all[k];
            int end = _all[k + 1];
            ReadOnlySpan<int> places = rows.Places.AsSpan(first..end);
            int atOffset = first + IntLists.CountBelow(places, offset);
            int atStop = first + IntLists.CountBelow(places, stop);
            if (wraps)
            {
                Stretches.Append(edges, first, atStop);
                Stretches.Append(edges, atOffset, end);
            }
            else
            {
                Stretches.Append(edges, atOffset, atStop);
            }
        }
    }

    private static int CountBefore(int place, int[] places, ReadOnlySpan<int> bounds)
    {
        int count = 0;
        for (int k = 0; k < bounds.Length; k += 2)
            count += IntLists.CountBelow(places.AsSpan(bounds[k]..bounds[k + 1]), place);
        return count;
    }

    // Gives the number of tied rows outside the chooser's cluster.
    private int Open(int position, ReadOnlySpan<int> tied)
    {
        _all.Clear();
        _own.Clear();
        ReadOnlySpan<int> own = rows.Own(position);
        int firstMember = rows.Members.Starts[rows.ClusterOf[position]];
        foreach (int site in tied)
        {
            _all.Add(rows.SiteStarts[site]);
            _all.Add(rows.SiteStarts[site + 1]);

            int firstOwn = IntLists.CountBelow(own, rows.SiteStarts[site]);
            int endOwn = IntLists.CountBelow(own, rows.SiteStarts[site + 1]);
            if (firstOwn == endOwn)
                continue;
            _own.Add(firstMember + firstOwn);
            _own.Add(firstMember + endOwn);
        }

        return Stretches.Size(_all.Span()) - Stretches.Size(_own.Span());
    }

    private int CountBefore(int place) =>
        CountBefore(place, rows.Places, _all.Span()) - CountBefore(place, rows.MemberPlaces, _own.Span());

    // A place from low to high before which so many rows count. Places are spread evenly, so it is interpolated.
    private int PlaceAfter(int count, int low, int beforeLow, int high, int beforeHigh)
    {
        while (beforeHigh != count)
        {
            long step = (long)(high - low) * (count - beforeLow) / (beforeHigh - beforeLow);
            int guess = low + (int)Math.Max(step, 1);
            int before = CountBefore(guess);
            if (before < count)
            {
                low = guess;
                beforeLow = before;
            }
            else
            {
                high = guess;
                beforeHigh = before;
            }
        }

        return high;
    }
}
