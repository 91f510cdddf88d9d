using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Gpu;

/// <summary>How much work one launch of a kernel may take, learned from the time that its earlier ones took.</summary>
internal sealed class LaunchPace
{
    // Windows ends a launch after 2 s. The first launch is small enough for any device, and later ones aim at this.
    private const double LaunchSeconds = 0.1;
    private const double FirstPairs = 1 << 22;
    private const double MostGrowth = 4;
    private const int MostBlocks = 4096;

    private double _pairs = FirstPairs;

    /// <summary>How many of the blocks that are left to launch together, so that each can take a whole tile.</summary>
    public int Blocks(int blocksLeft, int tileRows)
    {
        double affordable = _pairs / Points.TileSize / tileRows;
        return (int)Math.Clamp(affordable, 1, Math.Min(blocksLeft, MostBlocks));
    }

    /// <summary>How many sources each of those blocks takes in the next launch: a whole number of tiles.</summary>
    public int SliceLength(int blocks, int tileRows, int mostSources)
    {
        double affordable = _pairs / Points.TileSize / blocks;
        double tiles = Math.Min(affordable, mostSources + tileRows) / tileRows;
        return Math.Max((int)tiles, 1) * tileRows;
    }

    public void Observe(double pairs, TimeSpan elapsed)
    {
        // A small launch shows the overhead rather than the speed.
        if (pairs <= _pairs / MostGrowth)
            return;

        double growth = Math.Clamp(LaunchSeconds / elapsed.TotalSeconds, 1 / MostGrowth, MostGrowth);
        _pairs = pairs * growth;
    }
}
