using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// A round-robin tournament among bands of tiles. In each round every band meets one other, or itself. A band takes its
/// rounds in order, so no two threads touch the same rows, and the order of addition is fixed.
/// </summary>
internal sealed class BandRounds
{
    private const int MostBands = 128;
    private const int LeastBandTiles = 4;

    private readonly TileRange _range;
    private readonly int[] _roundsDone;

    public BandRounds(TileRange range)
    {
        _range = range;
        Bands = Math.Clamp(range.Count / LeastBandTiles, 1, MostBands);
        _roundsDone = new int[Bands];
    }

    /// <summary>How many bands there are, and so how many rounds.</summary>
    public int Bands { get; }

    public TileRange TilesOf(int band) => new(FirstTile(band), FirstTile(band + 1));

    /// <summary>The numbers of two partners add up to the round, modulo the bands.</summary>
    public int PartnerOf(int band, int round) => (round + Bands - band) % Bands;

    /// <summary>Waits until both bands have finished their earlier rounds.</summary>
    public void Await(int round, int band, int partner, Workers workers)
    {
        // Meetings start in order, so those awaited are already running, unless the run was cancelled.
        SpinWait wait = default;
        while (Volatile.Read(ref _roundsDone[band]) < round || Volatile.Read(ref _roundsDone[partner]) < round)
        {
            workers.ThrowIfCancelled();
            wait.SpinOnce(sleep1Threshold: -1);
        }
    }

    public void Finish(int round, int band, int partner)
    {
        Volatile.Write(ref _roundsDone[band], round + 1);
        Volatile.Write(ref _roundsDone[partner], round + 1);
    }

    private int FirstTile(int band) => _range.First + (int)((long)_range.Count * band / Bands);
}
