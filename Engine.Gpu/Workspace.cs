using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>The plans of a session, and the two patterns that every operation follows.</summary>
internal sealed class Workspace<T>(Launcher launcher)
    where T : unmanaged, IScalarLane<T>
{
    private readonly Dictionary<Pairing<T>, Plan> _plans = [];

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
            Launch<T> launch = operation.Upload(launcher, plan, values, column, width);
            ReserveOutputs(ref launch, plan, sums: width, fields: 0);
            Pass(kernelFor(width), KernelCatalog.AddParts(typeof(T)), launch, plan, plan.Batches);

            int filled = Math.Min(width, values.Width - column);
            T[] totals = launcher.Transfers.Download(launch.Totals.SubView(0, filled * launch.Targets));
            CopyOut(operation.Pairing, totals, result, column);
            column += width;
        }
    }

    /// <summary>
    /// Alternates a pass over the pairs with a step for each target, until no target asks for more. The blocks of a
    /// tile that is done end at once.
    /// </summary>
    public void Iterate(Operation<T> operation, Iteration iteration, Block result)
    {
        if (operation.Pairing.Range.Count == 0)
            return;

        Plan plan = PlanOf(operation.Pairing);
        Launch<T> launch = operation.Upload(launcher, plan);
        ReserveOutputs(ref launch, plan, iteration.Sums, iteration.Fields);
        if (iteration.Opening is not null)
            Pass(iteration.Opening, iteration.AddParts, launch, plan, plan.Batches);
        launcher.Run(iteration.Step, launch, plan.Tiles);
        launch.Mode = Modes.Continuing;
        launch.HasFlags = 1;

        // The results follow the flags, so one copy brings both. It is slight beside a pass.
        ArrayView<T> flagsAndResults = launch.Unfinished.SubView(0, (1 + result.Width) * launch.Targets);
        int[]? batches = plan.Batches;
        T[] report = [];
        for (int pass = 0; batches is not null && pass < iteration.MostPasses; pass++)
        {
            Pass(iteration.Pass, iteration.AddParts, launch, plan, batches);
            launcher.Run(iteration.Step, launch, plan.Tiles);
            report = launcher.Transfers.Download(flagsAndResults);
            batches = plan.BatchesLeft(report);
        }

        CopyOut(operation.Pairing, report.AsSpan(launch.Targets), result, firstColumn: 0);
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

    private void Pass(MethodInfo kernel, MethodInfo? addParts, Launch<T> launch, Plan plan, int[] batches)
    {
        launch.PartSums.MemSetToZero();
        launcher.Reduce(kernel, launch, batches);
        if (addParts is not null)
            launcher.Run(addParts, launch, plan.Tiles, blocksEach: launch.SumCount);
    }

    private Plan PlanOf(Pairing<T> pairing)
    {
        if (_plans.TryGetValue(pairing, out Plan? known))
            return known;

        Plan plan = pairing.Plan();
        _plans[pairing] = plan;
        return plan;
    }

    // The outputs lie end to end: the flags, the states and the totals.
    private void ReserveOutputs(ref Launch<T> launch, Plan plan, int sums, int fields)
    {
        launch.SumCount = sums;
        launch.PartSums = launcher.Scratch.PartSums.Reserve<T>(PartSlots<T>.Length(plan.Places, sums));
        launch.Unfinished = launcher.Scratch.Outputs.Reserve<T>(checked((1 + fields + sums) * launch.Targets));
        launch.States = launch.Unfinished.SubView(launch.Targets);
        launch.Totals = launch.States.SubView(fields * launch.Targets);
    }
}
