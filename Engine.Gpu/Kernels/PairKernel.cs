using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The one pair loop: a thread for each target, a tile of sources in shared memory.</summary>
internal static class PairKernel
{
    // The size of a tile, in numbers and in sources.
    public const int SharedScalars = 1024;
    public const int MostTileRows = 128;

    public static void Reduce<T, TReduction>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T> => Loop<T, TReduction>(launch, inTwos: false);

    /// <summary>
    /// Two sources a turn, which halves a short loop's overhead and lets a compiler pair their arithmetic. An odd tile
    /// gains a source whose fields are zero, so the reduction must be a plain sum, and
    /// <see cref="Launch{T}.TileRows"/> must be even.
    /// </summary>
    public static void ReduceInTwos<T, TReduction>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T> => Loop<T, TReduction>(launch, inTwos: true);

    /// <summary>The target of this thread in a kernel that has no pair loop, or −1 for a spare thread.</summary>
    public static int OwnTarget<T>(in Launch<T> launch)
        where T : unmanaged, ILanes<T>
    {
        int block = Grid.IdxX * Launch<T>.BlockFields;
        int target = launch.Blocks[block + Launch<T>.FirstTarget] + Group.IdxX;
        return target < launch.Blocks[block + Launch<T>.EndTarget] ? target : -1;
    }

    private static void Loop<T, TReduction>(in Launch<T> launch, bool inTwos)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T>
    {
        ArrayView<T> tile = SharedMemory.Allocate<T>(SharedScalars);
        int block = (launch.FirstBlock + Grid.IdxX) * Launch<T>.BlockFields;
        int wanted = launch.Blocks[block + Launch<T>.FirstTarget] + Group.IdxX;

        // Spare threads shadow the last target, since all must reach the barriers.
        int target = Math.Min(wanted, launch.Blocks[block + Launch<T>.EndTarget] - 1);

        // This launch's slice of the block's sources.
        int start = launch.Blocks[block + Launch<T>.FirstSource] + launch.SliceStart;
        int end = Math.Min(launch.Blocks[block + Launch<T>.EndSource], start + launch.SliceLength);
        int width = launch.Dimensions + launch.SourceWidth;

        TReduction reduction = default;
        reduction.Begin(launch, target);
        for (int first = start; first < end; first += launch.TileRows)
        {
            int count = Math.Min(launch.TileRows, end - first);
            LoadTile(launch, tile, first, count, width);
            if (inTwos && (count & 1) == 1 && Group.IdxX < width)
                tile[count * width + Group.IdxX] = T.Of(0);

            // Once the whole tile is there, every thread reads all of it.
            Group.Barrier();
            int turn = inTwos ? 2 : 1;
            int offset = 0;
            for (int row = 0; row < count; row += turn, offset += turn * width)
            {
                reduction.Add(launch, tile, offset, first + row);
                if (inTwos)
                    reduction.Add(launch, tile, offset + width, first + row + 1);
            }

            if (wanted == target)
                reduction.Flush(launch, target);

            // No thread may load the next tile while another still reads this one.
            Group.Barrier();
        }
    }

    // The threads share the copying. A source's record is its coordinates, and then its other fields.
    private static void LoadTile<T>(in Launch<T> launch, ArrayView<T> tile, int first, int count, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int row = Group.IdxX; row < count; row += Points.TileSize)
        {
            int source = first + row;
            int record = row * width;
            for (int c = 0; c < launch.Dimensions; c++)
                tile[record + c] = launch.SourcePoints[c * launch.Sources + source];
            for (int c = 0; c < launch.SourceWidth; c++)
                tile[record + launch.Dimensions + c] = launch.SourceFields[source * launch.SourceWidth + c];
        }
    }
}
