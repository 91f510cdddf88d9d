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

    /// <summary>Runs a kernel that has no pair loop over all the blocks.</summary>
    public void Step<T>(MethodInfo kernel, Launch<T> launch, int blocks)
        where T : unmanaged, ILanes<T> => Run(Load<T>(kernel), launch, blocks);

    /// <summary>Runs a pair loop, on some blocks and a slice of their sources at a time.</summary>
    /// <remarks>Slices end on whole tiles, so their length, which depends on timing, never changes a result.</remarks>
    public void Reduce<T>(MethodInfo kernel, Launch<T> launch, int blocks, int mostSources)
        where T : unmanaged, ILanes<T>
    {
        Compiled compiled = Load<T>(kernel);
        int recordWidth = launch.Dimensions + launch.SourceWidth;
        launch.TileRows = Math.Min(PairKernel.MostTileRows, PairKernel.SharedScalars / recordWidth);
        while (launch.FirstBlock < blocks)
        {
            int taken = compiled.Pace.Blocks(blocks - launch.FirstBlock, launch.TileRows);
            for (launch.SliceStart = 0; launch.SliceStart < mostSources; launch.SliceStart += launch.SliceLength)
            {
                double blocksDone = launch.FirstBlock + (double)taken * launch.SliceStart / mostSources;
                workers.Checkpoint(blocksDone / blocks);

                launch.SliceLength = compiled.Pace.SliceLength(taken, launch.TileRows, mostSources);
                int sources = Math.Min(launch.SliceLength, mostSources - launch.SliceStart);
                double pairs = (double)taken * Points.TileSize * sources;

                long started = Stopwatch.GetTimestamp();
                Run(compiled, launch, taken);
                compiled.Pace.Observe(pairs, Stopwatch.GetElapsedTime(started));
            }

            launch.FirstBlock += taken;
        }
    }

    private void Run<T>(Compiled compiled, Launch<T> launch, int blocks)
        where T : unmanaged, ILanes<T>
    {
        var start = (Action<AcceleratorStream, KernelConfig, Launch<T>>)compiled.Start;
        KernelConfig threads = new(blocks, Points.TileSize);
        start(accelerator.DefaultStream, threads, launch);
        accelerator.Synchronize();
    }

    private Compiled Load<T>(MethodInfo method)
        where T : unmanaged, ILanes<T>
    {
        if (_kernels.TryGetValue(method, out Compiled? known))
            return known;

        ILGPU.Runtime.Kernel kernel = KernelCompiler.Load(accelerator, method);
        Delegate start = kernel.CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, Launch<T>>>();
        Compiled compiled = new(start, new LaunchPace());
        _kernels[method] = compiled;
        return compiled;
    }

    private sealed record Compiled(Delegate Start, LaunchPace Pace);
}
