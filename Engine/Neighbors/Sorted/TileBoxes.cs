using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Bounds the squared distances from a site to the sites of a tile. The bounds are rounded as the distances are, and
/// rounding keeps order, so they hold to the last bit.
/// </summary>
internal sealed class TileBoxes
{
    private readonly double[][] _coordinates;
    private readonly double[] _low;
    private readonly double[] _high;

    public TileBoxes(Points sites)
    {
        _coordinates = sites.Coordinates;
        _low = new double[sites.AllTiles.Count * sites.Dimensions];
        _high = new double[_low.Length];
        for (int tile = 0; tile < sites.AllTiles.Count; tile++)
        {
            for (int c = 0; c < sites.Dimensions; c++)
            {
                ReadOnlySpan<double> values = _coordinates[c].AsSpan(sites.TileStarts[tile], sites.SizeOf(tile));
                int slot = tile * sites.Dimensions + c;
                (_low[slot], _high[slot]) = Points.Extent(values);
            }
        }
    }

    [MethodImpl(Inline)]
    public void Measure(int site, int tile, out double nearest, out double farthest)
    {
        nearest = 0;
        farthest = 0;
        for (int c = 0; c < _coordinates.Length; c++)
        {
            int slot = tile * _coordinates.Length + c;
            double toLow = _low[slot] - _coordinates[c][site];
            double fromHigh = _coordinates[c][site] - _high[slot];
            double least = double.MaxNative(double.MaxNative(toLow, fromHigh), 0);
            double most = double.MinNative(toLow, fromHigh);
            nearest += least * least;
            farthest += most * most;
        }
    }
}
