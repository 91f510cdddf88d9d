using GpuEstim.Engine.Layout;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Where along the index there are data: its values at the rows that have a weight, in order.</summary>
internal sealed class SortedIndex
{
    private readonly double[] _sorted;

    public SortedIndex(double[] index, double[] weights)
    {
        double[] data = [.. index.Where((_, i) => weights[i] > 0)];
        _sorted = Geometry.Gather(data, Ordering.ByColumns([data]));
    }

    public double Lowest => _sorted[0];

    public double Highest => _sorted[^1];

    /// <summary>Moves each query that lies beyond the data, or in a wide gap, to the nearest of them.</summary>
    /// <param name="queries">Values of the index.</param>
    /// <param name="reach">How far from the data a query in a gap may lie.</param>
    public double[] Supported(double[] queries, double reach) =>
        Array.ConvertAll(queries, query => Supported(query, reach));

    private double Supported(double query, double reach)
    {
        if (!(Lowest < query && query < Highest))
            return Math.Clamp(query, Lowest, Highest);

        int place = Array.BinarySearch(_sorted, query);
        if (place >= 0)
            return query;

        double below = _sorted[~place - 1];
        double above = _sorted[~place];
        double nearest = query - below < above - query ? below : above;
        return Math.Abs(nearest - query) > reach ? nearest : query;
    }
}
