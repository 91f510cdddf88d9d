using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Gpu.Kernels;
using ILGPU;

namespace GpuEstim.Engine.Gpu;

/// <summary>The plans of some tiles as a device reads them: the tables of tiles, parts and runs, end to end.</summary>
internal sealed class Plan
{
    public Plan(TilePlan[] tiles)
    {
        List<int> tileTable = [];
        List<int> partTable = [];
        List<int> runTable = [];
        List<int> batches = [];
        foreach (TilePlan tile in tiles)
        {
            int firstPart = batches.Count;
            tileTable.AddRange(tile.FirstTarget, tile.EndTarget, firstPart, firstPart + tile.Parts.Length, Places);
            foreach (TilePlan.Run[] runs in tile.Parts)
            {
                int firstRun = runTable.Count / 2;
                partTable.AddRange(tile.FirstTarget, tile.EndTarget, firstRun, firstRun + runs.Length, Places);
                batches.Add(AddRuns(runs, runTable));
                Places += tile.EndTarget - tile.FirstTarget;
            }
        }

        // A spare number or two end them, since a view cannot be empty.
        int length = tileTable.Count + partTable.Count + runTable.Count;
        Tables = [.. tileTable, .. partTable, .. runTable, .. new int[2 - length % 2]];
        Tiles = tiles.Length;
        Batches = [.. batches];
    }

    /// <summary>An even number of integers, so that doubles may follow them.</summary>
    public int[] Tables { get; }

    public int Tiles { get; }

    /// <summary>How many batches of sources each part has.</summary>
    public int[] Batches { get; }

    public int Parts => Batches.Length;

    /// <summary>The targets of all the parts. Each has a place for its sums.</summary>
    public int Places { get; }

    /// <summary>Points a launch at the device's copy of <see cref="Tables"/>.</summary>
    public void Enter<T>(ref Launch<T> launch, ArrayView<int> tables)
        where T : unmanaged, ILanes<T>
    {
        launch.Tiles = tables;
        launch.Parts = launch.Tiles.SubView(Entry.Length * Tiles);
        launch.Runs = launch.Parts.SubView(Entry.Length * Parts);
    }

    /// <summary>The batches of a search's next pass, or null if it is over. Finished tiles have none.</summary>
    /// <param name="unfinished">1 for each target that needs the pass, and else 0.</param>
    public int[]? BatchesLeft<T>(T[] unfinished)
        where T : unmanaged, IScalarLane<T>
    {
        int[]? left = null;
        for (int tile = 0; tile < Tiles; tile++)
        {
            int row = Entry.Length * tile;
            (int firstTarget, int endTarget) = (Tables[row], Tables[row + 1]);
            (int firstPart, int endPart) = (Tables[row + 2], Tables[row + 3]);
            if (!AnyIsSet<T>(unfinished.AsSpan(firstTarget..endTarget)))
                continue;

            left ??= new int[Parts];
            Array.Copy(Batches, firstPart, left, firstPart, endPart - firstPart);
        }

        return left;
    }

    private static bool AnyIsSet<T>(ReadOnlySpan<T> flags)
        where T : unmanaged, IScalarLane<T>
    {
        foreach (T flag in flags)
        {
            if (flag.Value > 0)
                return true;
        }

        return false;
    }

    // Returns the number of their batches.
    private static int AddRuns(TilePlan.Run[] runs, List<int> table)
    {
        int batches = 0;
        foreach (TilePlan.Run run in runs)
        {
            table.AddRange(run.First, run.End);
            batches += PairKernel.BatchesIn(run.Count);
        }

        return batches;
    }
}
