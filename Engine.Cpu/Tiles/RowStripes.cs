using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Many rows, cut into runs of tiles for a few sites to sum over. Each site gets a partial sum from each stripe. The
/// cuts depend on the data alone.
/// </summary>
internal sealed class RowStripes
{
    // Sites are few up to so many, if the rows are so many times more.
    private const int MostSites = 8192;
    private const int LeastRowsPerSite = 8;

    private const int LeastStripeTiles = 64;

    // It bounds the memory of the partial sums.
    private const int MostParts = 1 << 16;

    private readonly int _tiles;

    public RowStripes(Points rows, int sites)
    {
        _tiles = rows.AllTiles.Count;
        Count = Math.Max(Math.Min(_tiles / LeastStripeTiles, MostParts / sites), 1);
    }

    public int Count { get; }

    /// <summary>Whether the tiles of sites are too few to share out, and the rows enough to share instead.</summary>
    public static bool Suit(Points sites, Points rows)
    {
        bool fewSites = sites.Count <= MostSites && sites.Count <= rows.Count / LeastRowsPerSite;
        return fewSites && rows.Count >= 2 * LeastStripeTiles * Points.TileSize;
    }

    public TileRange TilesOf(int stripe) => new(FirstTile(stripe), FirstTile(stripe + 1));

    private int FirstTile(int stripe) => (int)((long)_tiles * stripe / Count);
}
