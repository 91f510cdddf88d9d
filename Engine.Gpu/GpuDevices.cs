using System.Reflection;
using GpuEstim.Engine.Gpu.Kernels;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace GpuEstim.Engine.Gpu;

/// <summary>Finds the CUDA and OpenCL devices. ILGPU's CPU accelerator is a debugger, and is never offered.</summary>
internal static class GpuDevices
{
    // A driver is started once, and only if its devices are wanted.
    private static readonly Lazy<GpuDevice[]> Cuda = new(FindCuda);
    private static readonly Lazy<GpuDevice[]> OpenCl = new(FindOpenCl);

    static GpuDevices() => DriverLibraries.Register();

    public static IReadOnlyList<GpuDevice> List() => [.. Cuda.Value, .. OpenCl.Value];

    /// <summary>The devices of one kind, cuda or opencl, in the order of their numbers.</summary>
    public static IReadOnlyList<GpuDevice> List(string kind) => kind == "cuda" ? Cuda.Value : OpenCl.Value;

    /// <summary>Why a CUDA driver that is installed offers no card, if that is so.</summary>
    public static Phrase? Trouble() => Cuda.Value.Length == 0 ? CudaTrouble.Find() : null;

    /// <summary>The device called cuda:N or opencl:N.</summary>
    public static GpuDevice Find(string id)
    {
        string kind = id.Split(':')[0];
        foreach (GpuDevice device in List(kind))
        {
            if (device.Id == id)
                return device;
        }

        if (kind == "cuda" && Trouble() is { } trouble)
            throw new DeviceException($"There is no device {id}. {trouble}");

        IEnumerable<string> present = List().Select(device => device.Id).Prepend("cpu");
        throw new DeviceException(
            $"There is no device {id}. This machine has {string.Join(", ", present)}. "
                + $"Choose one of those with [[Device]], or install the driver of your GPU."
        );
    }

    // O2 removes generic pointers, which lets the kernels run on drivers that lack them.
    // A context needs no list of devices, and under WSL2 ILGPU can give one to only the first context of a process.
    public static Context CreateContext()
    {
        Context context = Context.Create(builder =>
        {
            builder
                .Optimize(OptimizationLevel.O2)
                .Inlining(InliningMode.Aggressive)
                .DebugSymbols(DebugSymbolsMode.Disabled);
            CardArithmetic.Enable(builder);
        });
        FlatLayouts.Declare(context);
        return context;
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

    private static GpuDevice[] FindCuda()
    {
        // A card has no instruction set if its driver is too old for any that ILGPU writes.
        List<GpuDevice> found = [];
        foreach (Device card in CudaDevice.GetDevices(card => card.InstructionSet.HasValue))
            found.Add(new($"cuda:{found.Count}", card, IsGpu: true, HasDoubles: true));
        return [.. found];
    }

    // Real GPUs come first, so that plain "opencl" names one if it can.
    private static GpuDevice[] FindOpenCl()
    {
        IEnumerable<CLDevice> devices = CLDevice.GetDevices(_ => true).Cast<CLDevice>();
        List<GpuDevice> found = [];
        foreach (CLDevice device in devices.OrderByDescending(IsGpu))
            found.Add(new($"opencl:{found.Count}", device, IsGpu(device), device.Capabilities.Float64));
        return [.. found];
    }

    // A simulator claims to be of every type.
    private static bool IsGpu(CLDevice device)
    {
        bool isPocl = device.PlatformName.Contains("Portable Computing", StringComparison.Ordinal);
        bool isProcessor = isPocl || device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU);
        return device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU) && !isProcessor;
    }
}
