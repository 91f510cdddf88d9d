using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;

namespace GpuEstim.Engine.Gpu;

/// <summary>Which points act on which in one operation, for a range of target tiles.</summary>
internal sealed record Pairing<T>(Resident<T> Targets, Resident<T> Sources, TileRange Range, double Reach)
    where T : unmanaged, IScalarLane<T>
{
    /// <summary>Each tile's entry in <see cref="Launch{T}.Blocks"/>.</summary>
    public int[][] Blocks()
    {
        int[][] blocks = new int[Range.Count][];
        for (int k = 0; k < blocks.Length; k++)
            blocks[k] = BlockOf(Range.First + k);
        return blocks;
    }

    // Sources that are out of reach at either end are skipped.
    private int[] BlockOf(int tile)
    {
        TileRange reached = Targets.Points.Hull(tile, Sources.Points, Reach);
        int[] block = new int[Launch<T>.BlockFields];
        block[Launch<T>.FirstTarget] = Targets.Points.TileStarts[tile];
        block[Launch<T>.EndTarget] = Targets.Points.TileStarts[tile + 1];
        block[Launch<T>.FirstSource] = Sources.Points.TileStarts[reached.First];
        block[Launch<T>.EndSource] = Sources.Points.TileStarts[reached.End];
        return block;
    }
}
