using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>The plans of a session, and the two patterns that every operation follows.</summary>
internal sealed class Workspace<T>(Launcher launcher) : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    private readonly Dictionary<Pairing<T>, Plan> _plans = [];
    private readonly List<DeviceArray> _planMemory = [];

    /// <summary>Weighted sums of the values, a panel of columns at a time.</summary>
    /// <param name="operation">The points, and what the weight reads of them.</param>
    /// <param name="kernelFor">The kernel for a panel's width.</param>
    /// <param name="values">What is summed.</param>
    /// <param name="result">The sums.</param>
    public void Sum(Operation<T> operation, Func<int, MethodInfo> kernelFor, Block values, Block result)
    {
        if (operation.Pairing.Range.Count == 0)
            return;

        Plan plan = PlanOf(operation.Pairing);
        int column = 0;
        while (column < values.Width)
        {
            int width = KernelCatalog.PanelWidth(values.Width - column);
            Launch<T> launch = operation.Upload(launcher, values, column, width);
            ReserveOutputs(ref launch, plan, sums: width, fields: 0);
            Pass(kernelFor(width), KernelCatalog.AddParts(typeof(T)), launch, plan);

            int filled = Math.Min(width, values.Width - column);
            T[] totals = launcher.Transfers.Download(launch.Totals.SubView(0, filled * launch.Targets));
            CopyOut(operation.Pairing, totals, result, column);
            column += width;
        }
    }

    /// <summary>
    /// Alternates a pass over the pairs with a step for each target, until no target asks for more. Tiles that are done
    /// drop out of the plan.
    /// </summary>
    public void Iterate(Operation<T> operation, Iteration iteration, Block result)
    {
        if (operation.Pairing.Range.Count == 0)
            return;

        Plan plan = PlanOf(operation.Pairing);
        Launch<T> launch = operation.Upload(launcher);
        ReserveOutputs(ref launch, plan, iteration.Sums, iteration.Fields);
        if (iteration.Opening is not null)
            Pass(iteration.Opening, iteration.AddParts, launch, plan);
        launcher.Run(iteration.Step, launch, plan.Tiles.Length);
        launch.Mode = Modes.Continuing;

        // The results follow the flags, so one copy brings both. It is slight beside a pass.
        ArrayView<T> flagsAndResults = launch.Unfinished.SubView(0, (1 + result.Width) * launch.Targets);
        for (int pass = 1; ; pass++)
        {
            Pass(iteration.Pass, iteration.AddParts, launch, plan);
            launcher.Run(iteration.Step, launch, plan.Tiles.Length);

            T[] report = launcher.Transfers.Download(flagsAndResults);
            TilePlan[] left = Array.FindAll(plan.Tiles, tile => IsUnfinished(tile, report));
            if (left.Length == 0 || pass == iteration.MostPasses)
            {
                CopyOut(operation.Pairing, report.AsSpan(launch.Targets), result, firstColumn: 0);
                return;
            }

            if (left.Length < plan.Tiles.Length)
            {
                plan = new(left, launcher.Transfers, launcher.Scratch.Plan);
                plan.Enter(ref launch);
            }
        }
    }

    public void Dispose()
    {
        foreach (DeviceArray memory in _planMemory)
            memory.Dispose();
    }

    private static bool IsUnfinished(TilePlan tile, T[] flags)
    {
        for (int target = tile.FirstTarget; target < tile.EndTarget; target++)
        {
            if (flags[target].Value > 0)
                return true;
        }

        return false;
    }

    // From the device's order, field by field, to the rows of the targets in range.
    private static void CopyOut(Pairing<T> pairing, ReadOnlySpan<T> byField, Block result, int firstColumn)
    {
        Points targets = pairing.Targets.Points;
        int firstRow = targets.TileStarts[pairing.Range.First];
        int endRow = targets.TileStarts[pairing.Range.End];
        int columns = byField.Length / targets.Count;
        for (int i = firstRow; i < endRow; i++)
        {
            for (int c = 0; c < columns; c++)
                result[i, firstColumn + c] = byField[c * targets.Count + i].Value;
        }
    }

    // At least one part's worth, since a view cannot be empty.
    private static int PartSumsLength(Plan plan, int sums) =>
        checked(Math.Max(plan.Parts, 1) * sums * PartSlots<T>.NumbersPerSum * Points.TileSize);

    private void Pass(MethodInfo kernel, MethodInfo? addParts, Launch<T> launch, Plan plan)
    {
        launch.PartSums.SubView(0, PartSumsLength(plan, launch.SumCount)).MemSetToZero();
        launcher.Reduce(kernel, launch, plan.Batches);
        if (addParts is not null)
            launcher.Run(addParts, launch, plan.Tiles.Length, blocksEach: launch.SumCount);
    }

    private Plan PlanOf(Pairing<T> pairing)
    {
        if (_plans.TryGetValue(pairing, out Plan? known))
            return known;

        DeviceArray memory = new(launcher.Accelerator);
        _planMemory.Add(memory);
        Plan plan = new(pairing.Tiles(), launcher.Transfers, memory);
        _plans[pairing] = plan;
        return plan;
    }

    // The outputs lie end to end: the flags, the states and the totals.
    private void ReserveOutputs(ref Launch<T> launch, Plan plan, int sums, int fields)
    {
        plan.Enter(ref launch);
        launch.SumCount = sums;
        launch.PartSums = launcher.Scratch.PartSums.Reserve<T>(PartSumsLength(plan, sums));
        launch.Unfinished = launcher.Scratch.Outputs.Reserve<T>(checked((1 + fields + sums) * launch.Targets));
        launch.States = launch.Unfinished.SubView(launch.Targets);
        launch.Totals = launch.States.SubView(fields * launch.Targets);
    }
}
