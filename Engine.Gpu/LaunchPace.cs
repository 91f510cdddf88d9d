namespace GpuEstim.Engine.Gpu;

/// <summary>How much work one launch of a kernel may take, learned from the time that its earlier ones took.</summary>
/// <remarks>Work is counted in batches: a tile of targets with a batch of sources is at most 8,192 pairs.</remarks>
internal sealed class LaunchPace
{
    // Windows ends a launch after 2 s. The first launch is small enough for any device, and later ones aim at this.
    private const double LaunchSeconds = 0.1;
    private const double FirstBatches = 2048;
    private const double MostGrowth = 4;

    // However slow a launch was, the next fills a card. Equal shares of a pass are at least half of this.
    private const double LeastBatches = 2 * TilePlan.LeastBlocks;

    // A block is no faster for having the card to itself, so its own work has a limit too.
    private const int MostBatchesOfBlock = 1024;

    private double _batches = FirstBatches;

    /// <summary>How many of the parts that are left to launch together. The last launch gets an equal share.</summary>
    public int Blocks(int partsLeft)
    {
        double launches = Math.Ceiling(partsLeft / _batches);
        return (int)Math.Ceiling(partsLeft / launches);
    }

    /// <summary>How many batches each of so many busy blocks takes in the next launch.</summary>
    public int BatchesOfEach(int blocks) => (int)Math.Clamp(_batches / blocks, 1, MostBatchesOfBlock);

    public void Observe(double batches, TimeSpan elapsed)
    {
        // A small launch shows the overhead rather than the speed.
        if (batches <= _batches / MostGrowth)
            return;

        double growth = Math.Clamp(LaunchSeconds / elapsed.TotalSeconds, 1 / MostGrowth, MostGrowth);
        _batches = Math.Max(batches * growth, LeastBatches);
    }
}
