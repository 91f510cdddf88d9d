using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>
/// The one pair loop. A block of threads takes a tile of targets, one to a thread, and a part of their sources, which
/// pass through shared memory a batch at a time.
/// </summary>
internal static class PairKernel
{
    public const int BatchRows = 128;

    /// <summary>So many coordinates of a target stay in registers, and so many of a source in shared memory.</summary>
    public const int MostHeldDimensions = 8;

    // With more sums or slots than this, several sources in a turn would need more registers than a thread has.
    private const int WidestInTurns = 24;

    public static void Reduce<T, TReduction>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T>
    {
        ArrayView<T> batch = SharedMemory.Allocate<T>(TReduction.Slots * BatchRows);
        Entry part = new(launch.Parts, launch.FirstPart + Grid.IdxX);
        if (AllAreFinished(launch, part))
            return;

        PartSlots<T> sums = new(launch, part.Place);
        int target = part.Target;
        bool hasTarget = !part.IsSpare;

        TReduction reduction = default;
        reduction.Begin(launch, target, sums);
        int batchesBefore = 0;
        for (int run = part.First; run < part.End; run++)
        {
            // Of this run's batches, those that fall to this launch.
            int start = launch.Runs[2 * run];
            int end = launch.Runs[2 * run + 1];
            int batches = BatchesIn(end - start);
            int endBatch = Math.Min(launch.EndBatch - batchesBefore, batches);
            for (int k = Math.Max(launch.FirstBatch - batchesBefore, 0); k < endBatch; k++)
            {
                int first = start + k * BatchRows;
                int count = Math.Min(BatchRows, end - first);
                Load(launch, batch, first, count);

                // Once the whole batch is there, every thread reads all of it.
                Group.Barrier();
                if (hasTarget)
                {
                    AddBatch(ref reduction, launch, batch, target, first, count);
                    reduction.Flush(sums);
                }

                // No thread may load the next batch while another still reads this one.
                Group.Barrier();
            }

            batchesBefore += batches;
        }
    }

    /// <summary>Adds up the parts of each target, in their order. The grid has a block for each tile and sum.</summary>
    public static void AddParts<T>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
    {
        Entry tile = new(launch.Tiles, Grid.IdxX);
        if (tile.IsSpare)
            return;

        int slot = Grid.IdxY;
        T total = T.Of(0);
        T error = T.Of(0);
        for (int part = 0; part < tile.End - tile.First; part++)
        {
            PartSlots<T> sums = new(launch, tile.PlaceIn(part));
            error += sums.Error(slot);
            Compensated.Add(ref total, ref error, sums.Sum(slot));
        }

        launch.Totals[slot * launch.Targets + tile.Target] = total - error;
    }

    public static int BatchesIn(int sources) => (sources + BatchRows - 1) / BatchRows;

    // Every thread of a block finds the same, so they all leave or all meet at the barriers.
    private static bool AllAreFinished<T>(in Launch<T> launch, Entry part)
        where T : unmanaged, ILanes<T>
    {
        int target = part.FirstTarget;
        while (target < part.EndTarget && launch.IsFinished(target))
            target++;
        return target == part.EndTarget;
    }

    private static void AddBatch<T, TReduction>(
        ref TReduction reduction,
        in Launch<T> launch,
        ArrayView<T> batch,
        int target,
        int first,
        int count
    )
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T>
    {
        int ownRow = launch.LeavesOut == 1 ? target - first : -1;
        bool holdsOwn = ownRow >= 0 && ownRow < count;
        bool isPlain = !holdsOwn && reduction.IsPlain(launch, first, first + count - 1);

        // A turn takes as many sources as fill two loads of 16 bytes from shared memory.
        int perTurn = T.IsSingle ? 8 : 4;
        int plainRows = 0;
        if (TReduction.Sums <= WidestInTurns && TReduction.Slots <= WidestInTurns)
        {
            plainRows = isPlain ? count / perTurn * perTurn : 0;
            for (int row = 0; row < plainRows; row += perTurn)
            {
                Pair<T> pair = new(batch.SubView(row), target, first + row);
                AddFour(ref reduction, launch, pair);
                if (T.IsSingle)
                    AddFour(ref reduction, launch, pair.Later(4));
            }
        }

        // The careful loop takes whatever is left.
        for (int row = plainRows; row < count; row++)
        {
            if (row != ownRow)
                reduction.Add(launch, new(batch.SubView(row), target, first + row), plain: false);
        }
    }

    private static void AddFour<T, TReduction>(ref TReduction reduction, in Launch<T> launch, in Pair<T> pair)
        where T : unmanaged, ILanes<T>
        where TReduction : struct, IReduction<T>
    {
        reduction.Add(launch, pair, plain: true);
        reduction.Add(launch, pair.Later(1), plain: true);
        reduction.Add(launch, pair.Later(2), plain: true);
        reduction.Add(launch, pair.Later(3), plain: true);
    }

    // The threads share the copying.
    private static void Load<T>(in Launch<T> launch, ArrayView<T> batch, int first, int count)
        where T : unmanaged, ILanes<T>
    {
        int held = Math.Min(launch.Dimensions, MostHeldDimensions);
        for (int row = Group.IdxX; row < count; row += Points.TileSize)
        {
            int source = first + row;
            for (int c = 0; c < held; c++)
                batch[c * BatchRows + row] = launch.SourcePoints[c * launch.Sources + source];
            for (int c = 0; c < launch.SourceWidth; c++)
                batch[(held + c) * BatchRows + row] = launch.SourceFields[c * launch.Sources + source];
        }
    }
}
