using System.Reflection;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace GpuEstim.Engine.Gpu;

/// <param name="Id">cuda:N or opencl:N.</param>
/// <param name="Name">What the driver calls it.</param>
/// <param name="IsGpu">False for a driver that runs on the processor, such as PoCL.</param>
/// <param name="HasDoubles">Whether it has 64-bit arithmetic at all.</param>
/// <param name="Memory">In bytes.</param>
internal sealed record GpuDevice(string Id, string Name, bool IsGpu, bool HasDoubles, long Memory);

/// <summary>Finds the CUDA and OpenCL devices. ILGPU's own CPU accelerator is a debugger, and is never offered.</summary>
internal static class GpuDevices
{
    public static IReadOnlyList<GpuDevice> List()
    {
        using Context context = CreateContext();
        return [.. Enumerate(context).Select(found => found.Description)];
    }

    // O2 removes generic pointers, which lets the kernels run on drivers that lack them.
    public static Context CreateContext(bool withDevices = true)
    {
        Context context = Context.Create(builder =>
        {
            builder
                .Optimize(OptimizationLevel.O2)
                .Inlining(InliningMode.Aggressive)
                .DebugSymbols(DebugSymbolsMode.Disabled);
            if (withDevices)
                builder.Cuda().OpenCL(_ => true);
        });
        FlatLayouts.Declare(context);
        return context;
    }

    /// <summary>Real GPUs come first among the OpenCL devices, so that plain "opencl" names one if there is one.</summary>
    public static IEnumerable<(GpuDevice Description, Device Device)> Enumerate(Context context)
    {
        static bool IsGpu(CLDevice device) =>
            device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU)
            && !device.PlatformName.Contains("Portable Computing", StringComparison.Ordinal);
        return context
            .Devices.OfType<CudaDevice>()
            .Select(
                (device, k) =>
                    (new GpuDevice($"cuda:{k}", device.Name.Trim(), true, true, device.MemorySize), (Device)device)
            )
            .Concat(
                context
                    .Devices.OfType<CLDevice>()
                    .OrderByDescending(IsGpu)
                    .Select(
                        (device, k) =>
                            (
                                new GpuDevice(
                                    $"opencl:{k}",
                                    device.Name.Trim(),
                                    IsGpu(device),
                                    device.Capabilities.Float64,
                                    device.MemorySize
                                ),
                                (Device)device
                            )
                    )
            );
    }

    public static Accelerator Open(Context context, Device device)
    {
        // ILGPU refuses a device without generic pointers even when no kernel has one, and offers no public way to say so.
        if (device is CLDevice { Capabilities: var capabilities })
            typeof(CLCapabilityContext)
                .GetProperty(nameof(capabilities.GenericAddressSpace))!
                .SetValue(capabilities, true);
        return device.CreateAccelerator(context);
    }

    /// <summary>A kernel's CUDA assembly, which needs no device.</summary>
    public static string CompileToPtx(Context context, MethodInfo kernel)
    {
        using PTXBackend backend = new(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, null!);
        return (
            (PTXCompiledKernel)
                backend.Compile(EntryPointDescription.FromExplicitlyGroupedKernel(kernel), KernelSpecialization.Empty)
        ).PTXAssembly;
    }
}
