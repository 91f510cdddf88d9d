using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using ILGPU.Util;

namespace GpuEstim.Engine.Gpu;

/// <summary>Words the failures of a driver, and lets go of a device that has had one.</summary>
internal static class DeviceFaults
{
    private const int MostLogLines = 20;

    public static bool IsFromDevice(Exception failure) =>
        failure
            is AcceleratorException
                or InternalCompilerException
                or NotSupportedException
                or CapabilityNotSupportedException
                or KernelBuildException;

    /// <summary>What the user is told of a failure for which <see cref="IsFromDevice"/> holds.</summary>
    public static DeviceException Describe(string device, Exception failure)
    {
        Exception cause = failure.GetBaseException();
        string remedy = IsOutOfMemory(cause) ? "Stop the other programs that use it" : "Update its driver";
        Phrase text = $"{device} failed: {Reason(cause)}. {remedy}, or use [[Device = \"cpu\"]].";
        if (failure is KernelBuildException build && build.Log.Trim() != "")
        {
            IEnumerable<string> firstLines = build.Log.Trim().Split('\n').Take(MostLogLines);
            text = $"{text} Its compiler said:\n{string.Join('\n', firstLines)}";
        }

        return new(text, failure);
    }

    /// <summary>
    /// Disposes of something on a device. After some errors a driver fails every call, even one that frees memory.
    /// That is no news, and must not hide the first error or stop the rest of the cleaning up.
    /// </summary>
    /// <returns>Whether the driver took the call.</returns>
    public static bool Release(IDisposable resource)
    {
        try
        {
            resource.Dispose();
            return true;
        }
        catch (AcceleratorException)
        {
            return false;
        }
    }

    /// <summary>Gives up a device and all that is left on it, whatever its state.</summary>
    public static void Close(Accelerator accelerator)
    {
        if (Release(accelerator))
            return;

        // ILGPU stopped at the first error. Unless told that it is done, its finalizers would call the driver again.
        MarkDisposed(accelerator);
        if (accelerator is CudaAccelerator)
            CudaAPI.CurrentAPI.DestroyContext(accelerator.NativePtr);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "MarkDisposed_Unsafe")]
    private static extern bool MarkDisposed(DisposeBase resource);

    private static string Reason(Exception cause) =>
        cause switch
        {
            CLException openCl => $"{openCl.Error} (OpenCL error {(int)openCl.Error})",
            CudaException cuda => $"{cuda.Message} ({cuda.Error})",
            _ => cause.Message.Split('\n')[0].TrimEnd('\r', '.'),
        };

    private static bool IsOutOfMemory(Exception cause) =>
        cause
            is CudaException { Error: nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) }
                or CLException { Error: CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE };
}
