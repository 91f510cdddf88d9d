using System.Diagnostics;
using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu.Kernels;
using GpuEstim.Engine.Layout;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>Compiles kernels once, and cuts their work into launches short enough for a display's watchdog.</summary>
internal sealed class Launcher(Accelerator accelerator, string device, Workers workers)
{
    // Windows ends a launch after 2 s. The first launch is small enough for any device, and later ones aim at this.
    private const double LaunchSeconds = 0.1,
        FirstPairs = 1 << 22,
        MostGrowth = 4;
    private const int MostBlocks = 4096;

    private readonly Dictionary<MethodInfo, Compiled> _kernels = [];

    public Accelerator Accelerator => accelerator;

    /// <summary>Reports any failure of the driver or compiler as a failure of the device.</summary>
    public static TResult Guard<TResult>(string device, Func<TResult> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure)
            when (failure
                    is AcceleratorException
                        or InternalCompilerException
                        or NotSupportedException
                        or CapabilityNotSupportedException
            )
        {
            throw new DeviceException(
                $"{device} failed: {failure.GetBaseException().Message.Split('\n')[0]} Run 'gpuestim devices --check', or use --device cpu.",
                failure
            );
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

    /// <summary>Runs a pair loop. Slices end on whole tiles, so their length, which depends on timing, never changes the result.</summary>
    public void Reduce<T>(MethodInfo kernel, Launch<T> launch, int blocks, int mostSources)
        where T : unmanaged, ILanes<T>
    {
        Compiled compiled = Load<T>(kernel);
        launch.TileRows = Math.Min(
            PairKernel.MostTileRows,
            PairKernel.SharedScalars / (launch.Dimensions + launch.SourceWidth)
        );
        for (int taken; launch.FirstBlock < blocks; launch.FirstBlock += taken)
        {
            taken = (int)
                Math.Clamp(
                    compiled.Pairs / Points.TileSize / launch.TileRows,
                    1,
                    Math.Min(blocks - launch.FirstBlock, MostBlocks)
                );
            for (launch.SliceStart = 0; launch.SliceStart < mostSources; launch.SliceStart += launch.SliceLength)
            {
                workers.Checkpoint((launch.FirstBlock + (double)taken * launch.SliceStart / mostSources) / blocks);
                double tiles =
                    Math.Min(compiled.Pairs / Points.TileSize / taken, mostSources + launch.TileRows) / launch.TileRows;
                launch.SliceLength = Math.Max((int)tiles, 1) * launch.TileRows;
                long started = Stopwatch.GetTimestamp();
                Run(compiled, launch, taken);
                double pairs =
                    (double)taken * Points.TileSize * Math.Min(launch.SliceLength, mostSources - launch.SliceStart);
                if (pairs > compiled.Pairs / MostGrowth)
                    compiled.Pairs =
                        pairs
                        * Math.Clamp(
                            LaunchSeconds / Stopwatch.GetElapsedTime(started).TotalSeconds,
                            1 / MostGrowth,
                            MostGrowth
                        );
            }
        }
    }

    // ILGPU writes each operation as a statement of its own, and OpenCL C fuses only within one. It has no way to pass a flag.
    private static CompiledKernel AllowFusing(CompiledKernel compiled)
    {
        if (compiled is CLCompiledKernel { Source: var source })
        {
            typeof(CLCompiledKernel)
                .GetField(
                    $"<{nameof(CLCompiledKernel.Source)}>k__BackingField",
                    BindingFlags.NonPublic | BindingFlags.Instance
                )
                ?.SetValue(
                    compiled,
                    "#ifdef __clang__\n#pragma clang diagnostic ignored \"-Weverything\"\n#pragma clang fp contract(fast)\n#endif\n"
                        + source
                );
        }

        return compiled;
    }

    private void Run<T>(Compiled compiled, Launch<T> launch, int blocks)
        where T : unmanaged, ILanes<T>
    {
        ((Action<AcceleratorStream, KernelConfig, Launch<T>>)compiled.Start)(
            accelerator.DefaultStream,
            new(blocks, Points.TileSize),
            launch
        );
        accelerator.Synchronize();
    }

    private Compiled Load<T>(MethodInfo method)
        where T : unmanaged, ILanes<T>
    {
        if (!_kernels.TryGetValue(method, out Compiled? compiled))
        {
            ILGPU.Runtime.Kernel kernel = accelerator.LoadKernel(
                AllowFusing(accelerator.CompileKernel(EntryPointDescription.FromExplicitlyGroupedKernel(method)))
            );
            _kernels[method] = compiled = new(
                kernel.CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, Launch<T>>>()
            );
        }

        return compiled;
    }

    private sealed record Compiled(Delegate Start)
    {
        /// <summary>How many pairs the next launch may take.</summary>
        public double Pairs { get; set; } = FirstPairs;
    }
}
