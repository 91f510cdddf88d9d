namespace GpuEstim.Engine.Contract;

/// <summary>Tiles <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct TileRange(int First, int End)
{
    public int Count => End - First;

    public bool Contains(int tile) => First <= tile && tile < End;
}
