using System.Diagnostics;
using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>Compiles kernels once, and cuts their work into launches short enough for a display's watchdog.</summary>
internal sealed class Launcher(Accelerator accelerator, string device, Workers workers)
{
    private readonly Dictionary<MethodInfo, Compiled> _kernels = [];

    public Accelerator Accelerator => accelerator;

    public Transfers Transfers { get; } = new(accelerator);

    public Scratch Scratch { get; } = Scratch.On(accelerator);

    /// <summary>Reports any failure of the driver or compiler as a failure of the device.</summary>
    public static TResult Guard<TResult>(string device, Func<TResult> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (DeviceFaults.IsFromDevice(failure))
        {
            throw DeviceFaults.Describe(device, failure);
        }
    }

    public TResult Guard<TResult>(Func<TResult> action) => Guard(device, action);

    public void Guard(Action action) =>
        Guard(() =>
        {
            action();
            return true;
        });

    /// <summary>Queues a kernel on a grid with so many rows, such as one for each tile.</summary>
    public void Run<T>(MethodInfo kernel, Launch<T> launch, int rows, int blocksEach = 1)
        where T : unmanaged, ILanes<T>
    {
        var start = (Action<AcceleratorStream, KernelConfig, Launch<T>>)Load<T>(kernel).Start;
        KernelConfig grid = new(new Index2D(rows, blocksEach), new Index2D(Points.TileSize, 1));
        start(accelerator.DefaultStream, grid, launch);
    }

    /// <summary>Runs a pair loop over parts with so many batches each, on some parts and batches at a time.</summary>
    /// <remarks>The cuts depend on timing, but a part's batches keep their order, so no result changes.</remarks>
    public void Reduce<T>(MethodInfo kernel, Launch<T> launch, int[] batches)
        where T : unmanaged, ILanes<T>
    {
        LaunchPace pace = Load<T>(kernel).Pace;
        while (launch.FirstPart < batches.Length)
        {
            int blocks = pace.Blocks(batches.Length - launch.FirstPart);
            int[] taken = batches[launch.FirstPart..(launch.FirstPart + blocks)];
            int longest = taken.Max();
            int busy = taken.Count(count => count > 0);
            for (launch.FirstBatch = 0; launch.FirstBatch < longest; launch.FirstBatch = launch.EndBatch)
            {
                double partsDone = launch.FirstPart + (double)blocks * launch.FirstBatch / longest;
                workers.Checkpoint(partsDone / batches.Length);

                launch.EndBatch = launch.FirstBatch + pace.BatchesOfEach(busy);
                long started = Stopwatch.GetTimestamp();
                Run(kernel, launch, blocks);

                // A pass that fits in one launch needs no timing, and so no wait.
                if (blocks == batches.Length && launch.FirstBatch == 0 && launch.EndBatch >= longest)
                    return;

                Transfers.Wait();
                pace.Observe(BatchesRun(taken, launch), Stopwatch.GetElapsedTime(started));
            }

            launch.FirstPart += blocks;
        }
    }

    private static double BatchesRun<T>(int[] batches, in Launch<T> launch)
        where T : unmanaged, ILanes<T>
    {
        double total = 0;
        foreach (int count in batches)
            total += Math.Clamp(count, launch.FirstBatch, launch.EndBatch) - launch.FirstBatch;
        return total;
    }

    private Compiled Load<T>(MethodInfo method)
        where T : unmanaged, ILanes<T>
    {
        if (_kernels.TryGetValue(method, out Compiled? known))
            return known;

        ILGPU.Runtime.Kernel kernel = PtxCache.Serves(accelerator)
            ? accelerator.LoadKernel(PtxCache.Get(method))
            : KernelCompiler.Load(accelerator, method);
        Delegate start = kernel.CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, Launch<T>>>();
        Compiled compiled = new(start, new LaunchPace());
        _kernels[method] = compiled;
        return compiled;
    }

    private sealed record Compiled(Delegate Start, LaunchPace Pace);
}
