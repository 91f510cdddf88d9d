using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Gpu.Kernels;
using ILGPU;

namespace GpuEstim.Engine.Gpu;

/// <summary>The plans of some tiles as a device reads them: the tables of tiles, parts and runs, end to end.</summary>
internal sealed class Plan
{
    private readonly ArrayView<int> _tables;

    /// <param name="tiles">At least one.</param>
    /// <param name="transfers">Uploads the tables.</param>
    /// <param name="memory">Holds them.</param>
    public Plan(TilePlan[] tiles, Transfers transfers, DeviceArray memory)
    {
        List<int> tileTable = [];
        List<int> partTable = [];
        List<int> runTable = [];
        List<int> batches = [];
        foreach (TilePlan tile in tiles)
        {
            int firstPart = batches.Count;
            tileTable.AddRange(tile.FirstTarget, tile.EndTarget, firstPart, firstPart + tile.Parts.Length);
            foreach (TilePlan.Run[] runs in tile.Parts)
            {
                int firstRun = runTable.Count / 2;
                partTable.AddRange(tile.FirstTarget, tile.EndTarget, firstRun, firstRun + runs.Length);
                batches.Add(AddRuns(runs, runTable));
            }
        }

        // One spare number ends them, since a view cannot be empty.
        int[] tables = Transfers.Pinned<int>(tileTable.Count + partTable.Count + runTable.Count + 1);
        tileTable.CopyTo(tables);
        partTable.CopyTo(tables, tileTable.Count);
        runTable.CopyTo(tables, tileTable.Count + partTable.Count);
        _tables = transfers.Upload(tables, memory);
        Tiles = tiles;
        Batches = [.. batches];
    }

    public TilePlan[] Tiles { get; }

    /// <summary>How many batches of sources each part has.</summary>
    public int[] Batches { get; }

    public int Parts => Batches.Length;

    public void Enter<T>(ref Launch<T> launch)
        where T : unmanaged, ILanes<T>
    {
        launch.Tiles = _tables;
        launch.Parts = launch.Tiles.SubView(Entry.Length * Tiles.Length);
        launch.Runs = launch.Parts.SubView(Entry.Length * Parts);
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
