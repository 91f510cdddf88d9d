using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// A round-robin tournament among bands of tiles. In each round every band meets one other, or itself, so the meetings
/// of a round touch different rows. Rounds that add to different copies of the result can run at once too.
/// </summary>
internal sealed class BandRounds
{
    private const int MostBands = 1024;
    private const int LeastBandTiles = 4;

    // Enough meetings at once to keep a large server busy, if the copies of the result stay within so many numbers.
    private const int WantedMeetings = 2048;
    private const int MostCopiedNumbers = 1 << 21;

    private readonly TileRange _range;

    /// <param name="range">The tiles.</param>
    /// <param name="density">The share of pairs within a group. Where it is small, most meetings are empty.</param>
    /// <param name="numbers">The size of the result.</param>
    public BandRounds(TileRange range, double density, int numbers)
    {
        _range = range;
        Bands = Math.Clamp(range.Count / LeastBandTiles, 1, MostBands);
        int useful = Math.Min(2 * WantedMeetings / Bands, (int)(Bands * density));
        RoundsAtOnce = Math.Max(Math.Min(useful, MostCopiedNumbers / numbers), 1);
    }

    /// <summary>How many bands there are, and so how many rounds.</summary>
    public int Bands { get; }

    /// <summary>It depends on the data alone, and so does the order of addition.</summary>
    public int RoundsAtOnce { get; }

    public TileRange TilesOf(int band) => new(FirstTile(band), FirstTile(band + 1));

    /// <summary>The numbers of two partners add up to the round, modulo the bands.</summary>
    public int PartnerOf(int band, int round) => (round + Bands - band) % Bands;

    private int FirstTile(int band) => _range.First + (int)((long)_range.Count * band / Bands);
}
