using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>What one thread does with each source of its target.</summary>
internal interface IReduction<T>
    where T : unmanaged, ILanes<T>
{
    void Begin(in Launch<T> launch, int target);

    /// <summary>Takes in a source, whose record starts at <paramref name="offset"/> of the shared tile.</summary>
    void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source);

    /// <summary>Moves a tile's sum to the totals. Tiles come in a fixed order, so runs repeat exactly.</summary>
    void Flush(in Launch<T> launch, int target);
}

/// <summary>The pair loop of every operation: a thread for each target, and a tile of sources in shared memory.</summary>
internal static class PairKernel
{
    public const int SharedScalars = 1024,
        MostTileRows = 128;

    public static void Reduce<T, TReduction>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T> => Loop<T, TReduction>(launch, inTwos: false);

    /// <summary>
    /// Two sources a turn, which halves a short loop's overhead and lets a compiler pair their arithmetic. An odd tile gains a
    /// source whose fields are zero, so the reduction must be a plain sum and <see cref="Launch{T}.TileRows"/> even.
    /// </summary>
    public static void ReduceInTwos<T, TReduction>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T> => Loop<T, TReduction>(launch, inTwos: true);

    /// <summary>The target of this thread in a kernel that has no pair loop, or −1 for a spare thread.</summary>
    public static int OwnTarget<T>(in Launch<T> launch)
        where T : unmanaged, ILanes<T>
    {
        int block = Grid.IdxX * Launch<T>.BlockFields,
            target = launch.Blocks[block + Launch<T>.FirstTarget] + Group.IdxX;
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
        int start = launch.Blocks[block + Launch<T>.FirstSource] + launch.SliceStart;
        int end = Math.Min(launch.Blocks[block + Launch<T>.EndSource], start + launch.SliceLength);
        int width = launch.Dimensions + launch.SourceWidth;

        TReduction reduction = default;
        reduction.Begin(launch, target);
        for (int first = start; first < end; first += launch.TileRows)
        {
            int count = Math.Min(launch.TileRows, end - first);
            for (int row = Group.IdxX; row < count; row += Points.TileSize)
            {
                for (int c = 0; c < launch.Dimensions; c++)
                    tile[row * width + c] = launch.SourcePoints[c * launch.Sources + first + row];
                for (int c = 0; c < launch.SourceWidth; c++)
                    tile[row * width + launch.Dimensions + c] = launch.SourceFields[
                        (first + row) * launch.SourceWidth + c
                    ];
            }

            if (inTwos && (count & 1) == 1 && Group.IdxX < width)
                tile[count * width + Group.IdxX] = T.Of(0);

            Group.Barrier();
            for (int row = 0, offset = 0, turn = inTwos ? 2 : 1; row < count; row += turn, offset += turn * width)
            {
                reduction.Add(launch, tile, offset, first + row);
                if (inTwos)
                    reduction.Add(launch, tile, offset + width, first + row + 1);
            }

            if (wanted == target)
                reduction.Flush(launch, target);
            Group.Barrier();
        }
    }
}
