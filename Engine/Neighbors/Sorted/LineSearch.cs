namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>In one dimension a row's neighbours are a window, which bisection finds.</summary>
internal sealed class LineSearch(SortedRows rows) : SiteSearch
{
    private readonly double[] _line = rows.Sites.Coordinates[0];
    private readonly int[] _siteOf = rows.SiteOf;

    public override double Limit(int position, int neighbors)
    {
        ReadOnlySpan<int> own = rows.Own(position);
        double centre = _line[_siteOf[position]];

        // Number the rows outside the cluster from the left. The window begins at one of those from low to high.
        int before = position - IntLists.CountBelow(own, position);
        int low = Math.Max(before - neighbors, 0);
        int high = Math.Min(before, rows.Count - own.Length - neighbors);
        while (low < high)
        {
            int first = low + (high - low) / 2;
            if (ToOutside(centre, first, own) > ToOutside(centre, first + neighbors, own))
                low = first + 1;
            else
                high = first;
        }

        return Math.Max(ToOutside(centre, low, own), ToOutside(centre, low + neighbors - 1, own));
    }

    public override void Split(int site, double limit)
    {
        double centre = _line[site];
        int left = CountNearer(site, step: -1, available: site + 1, limit);
        int right = CountNearer(site, step: 1, available: _line.Length - site, limit);

        // Both counts take in the site itself, unless the limit is zero.
        int first = Math.Min(site + 1 - left, site);
        int end = site + right;
        Nearer.Clear();
        Stretches.Append(Nearer, rows.SiteStarts[first], rows.SiteStarts[end]);

        // Rounding can put several sites on one side at the same distance.
        int firstTied = first;
        while (firstTied > 0 && ToSite(centre, firstTied - 1) == limit)
            firstTied--;

        Tied.Clear();
        for (int other = firstTied; other < first; other++)
            Tied.Add(other);
        for (int other = end; other < _line.Length && ToSite(centre, other) == limit; other++)
            Tied.Add(other);
    }

    // How many sites are nearer than the limit, going one way from a site.
    private int CountNearer(int site, int step, int available, double limit)
    {
        double centre = _line[site];
        int low = 0;
        int high = available;
        while (low < high)
        {
            int middle = low + (high - low) / 2;
            if (ToSite(centre, site + step * middle) < limit)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }

    // The distance to the row that has so many rows outside the cluster before it.
    [MethodImpl(Inline)]
    private double ToOutside(double centre, int number, ReadOnlySpan<int> own)
    {
        // Before the k-th member of the cluster stand own[k] − k rows of other clusters.
        int members = 0;
        int length = own.Length;
        while (length > 0)
        {
            int half = length / 2;
            int member = members + half;
            if (own[member] - member <= number)
                members += length - half;
            length = half;
        }

        return ToSite(centre, _siteOf[number + members]);
    }

    [MethodImpl(Inline)]
    private double ToSite(double centre, int site)
    {
        double gap = _line[site] - centre;
        return gap * gap;
    }
}
