using System.Reflection;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace GpuEstim.Engine.Gpu;

/// <summary>Finds the CUDA and OpenCL devices. ILGPU's CPU accelerator is a debugger, and is never offered.</summary>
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

    /// <summary>Real GPUs come first among the OpenCL devices, so that plain "opencl" names one if it can.</summary>
    public static List<(GpuDevice Description, Device Device)> Enumerate(Context context)
    {
        List<(GpuDevice, Device)> found = [];

        CudaDevice[] cuda = [.. context.Devices.OfType<CudaDevice>()];
        for (int k = 0; k < cuda.Length; k++)
            found.Add((Describe($"cuda:{k}", cuda[k], isGpu: true, hasDoubles: true), cuda[k]));

        CLDevice[] openCl = [.. context.Devices.OfType<CLDevice>().OrderByDescending(IsGpu)];
        for (int k = 0; k < openCl.Length; k++)
        {
            CLDevice device = openCl[k];
            found.Add((Describe($"opencl:{k}", device, IsGpu(device), device.Capabilities.Float64), device));
        }

        return found;
    }

    public static Accelerator Open(Context context, Device device)
    {
        // ILGPU refuses a device without generic pointers even when no kernel has one. It offers no public way round.
        if (device is CLDevice openCl)
        {
            const string Name = nameof(CLCapabilityContext.GenericAddressSpace);
            PropertyInfo hasGenericPointers = typeof(CLCapabilityContext).GetProperty(Name)!;
            hasGenericPointers.SetValue(openCl.Capabilities, true);
        }

        return device.CreateAccelerator(context);
    }

    /// <summary>A kernel's CUDA assembly, which needs no device.</summary>
    public static string CompileToPtx(Context context, MethodInfo kernel)
    {
        using PTXBackend backend = new(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, nvvmAPI: null!);
        EntryPointDescription entry = EntryPointDescription.FromExplicitlyGroupedKernel(kernel);
        var compiled = (PTXCompiledKernel)backend.Compile(entry, KernelSpecialization.Empty);
        return compiled.PTXAssembly;
    }

    private static GpuDevice Describe(string id, Device device, bool isGpu, bool hasDoubles) =>
        new(id, device.Name.Trim(), isGpu, hasDoubles, device.MemorySize);

    private static bool IsGpu(CLDevice device)
    {
        bool isPocl = device.PlatformName.Contains("Portable Computing", StringComparison.Ordinal);
        return device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU) && !isPocl;
    }
}
