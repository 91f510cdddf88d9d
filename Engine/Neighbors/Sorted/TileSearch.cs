using System.Runtime.InteropServices;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// In several dimensions a row's limit is sought in a band of distances, about the limit of the row before it. Only
/// the sites in the band are sorted, and only the tiles that cross it are opened.
/// </summary>
internal sealed class TileSearch(SortedRows rows, TileBoxes boxes) : SiteSearch
{
    // The band first reaches this factor to each side of the last limit, and then widens by the second factor.
    private const double FirstWidth = 1.2;
    private const double Widening = 2;
    private const int NoSite = -1;

    // Set for the sites of the tiles that were opened.
    private readonly double[] _distances = new double[rows.Sites.Count];

    // The rows short of the band, and the sites within it by distance.
    private readonly List<int> _inner = [];
    private readonly List<int> _band = [];
    private int _site = NoSite;
    private double _low;
    private double _high;

    // No site past the band is nearer than this.
    private double _beyond;
    private double _lastLimit;

    public override double Limit(int position, int neighbors)
    {
        int site = rows.SiteOf[position];
        if (site != _site)
            SetBand(site, _lastLimit / FirstWidth, _lastLimit * FirstWidth);

        ReadOnlySpan<int> own = rows.Own(position);
        if (CountInner(own) >= neighbors)
            SetBand(site, _low / Widening, _high);
        if (CountInner(own) >= neighbors)
            SetBand(site, 0, _high);

        while (true)
        {
            int count = CountInner(own);
            foreach (int other in _band)
            {
                count += rows.CountOutside(other, own);
                if (count < neighbors)
                    continue;

                _lastLimit = _distances[other];
                return _lastLimit;
            }

            SetBand(site, _low, Math.Max(_high * Widening, _beyond));
        }
    }

    public override void Split(int site, double limit)
    {
        // This overwrites the band's distances.
        _site = NoSite;
        Collect(site, limit, limit, Nearer, Tied);
    }

    private int CountInner(ReadOnlySpan<int> own) =>
        Stretches.Size(_inner.Span()) - Stretches.CountAmong(_inner.Span(), own);

    private void SetBand(int site, double low, double high)
    {
        _site = site;
        _low = low;
        _high = high;
        _beyond = Collect(site, low, high, _inner, _band);

        // The order among equal distances does not matter.
        Span<int> band = CollectionsMarshal.AsSpan(_band);
        Geometry.Gather(_distances, band).AsSpan().Sort(band);
    }

    // Finds the rows nearer than low and the sites from low to high, and bounds the distance of the rest from below.
    private double Collect(int site, double low, double high, List<int> nearer, List<int> between)
    {
        nearer.Clear();
        between.Clear();
        int[] siteStarts = rows.SiteStarts;
        int[] tileStarts = rows.Sites.TileStarts;
        double beyond = double.PositiveInfinity;
        for (int tile = 0; tile + 1 < tileStarts.Length; tile++)
        {
            int first = tileStarts[tile];
            int end = tileStarts[tile + 1];
            boxes.Measure(site, tile, out double nearest, out double farthest);
            if (nearest > high)
            {
                beyond = double.MinNative(beyond, nearest);
                continue;
            }

            if (farthest < low)
            {
                Stretches.Append(nearer, siteStarts[first], siteStarts[end]);
                continue;
            }

            Measure(site, first, end);
            for (int other = first; other < end; other++)
            {
                double distance = _distances[other];
                if (distance > high)
                    beyond = double.MinNative(beyond, distance);
                else if (distance < low)
                    Stretches.Append(nearer, siteStarts[other], siteStarts[other + 1]);
                else
                    between.Add(other);
            }
        }

        return beyond;
    }

    private void Measure(int site, int first, int end)
    {
        Span<double> distances = _distances.AsSpan(first..end);
        distances.Clear();
        foreach (double[] coordinate in rows.Sites.Coordinates)
        {
            double centre = coordinate[site];
            ReadOnlySpan<double> others = coordinate.AsSpan(first, distances.Length);
            for (int k = 0; k < distances.Length; k++)
            {
                double gap = others[k] - centre;
                distances[k] += gap * gap;
            }
        }
    }
}
