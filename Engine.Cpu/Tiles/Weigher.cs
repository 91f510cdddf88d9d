namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Fills a tile with the weights of some sources on some targets. Targets lie across the lanes and sources are
/// broadcast, so no loop needs a horizontal sum or a remainder.
/// </summary>
internal abstract unsafe class Weigher
{
    /// <summary>So many coordinates of the targets fit in the registers.</summary>
    public const int MostAxes = 5;

    /// <param name="targets">For each field of the targets' records, <paramref name="lanes"/> numbers.</param>
    /// <param name="lanes">How many targets, padding included: a whole number of vectors.</param>
    /// <param name="sources">Holds the sources.</param>
    /// <param name="first">The first source.</param>
    /// <param name="count">How many sources.</param>
    /// <param name="tile">For each source, <paramref name="lanes"/> numbers.</param>
    public abstract void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile);
}
