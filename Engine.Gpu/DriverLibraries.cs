using System.Reflection;
using System.Runtime.InteropServices;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace GpuEstim.Engine.Gpu;

/// <summary>
/// Finds the drivers' libraries for ILGPU. On Linux it asks only for libcuda.so and libOpenCL.so, which are links that
/// developers' packages add, or even a toolkit's empty stub. A driver itself has a version in its name.
/// </summary>
internal static class DriverLibraries
{
    // WSL2 lends the Windows driver through this folder, which the loader does not always search.
    private static readonly string[] CudaOnLinux = ["libcuda.so.1", "/usr/lib/wsl/lib/libcuda.so.1", "libcuda.so"];
    private static readonly string[] CudaOnWindows = ["nvcuda.dll"];
    private static readonly string[] OpenClOnLinux = ["libOpenCL.so.1", "libOpenCL.so"];

    /// <summary>The handle of the CUDA driver, or zero if none is installed.</summary>
    public static nint Cuda() => FirstOf(OperatingSystem.IsWindows() ? CudaOnWindows : CudaOnLinux);

    /// <summary>Call it once, before ILGPU's first call to a driver.</summary>
    public static void Register()
    {
        if (!OperatingSystem.IsLinux())
            return;

        try
        {
            NativeLibrary.SetDllImportResolver(typeof(CudaAPI).Assembly, Resolve);
        }
        catch (InvalidOperationException)
        {
            // The program that calls us uses ILGPU too, and has set its own resolver.
        }
    }

    // Zero leaves the search to the runtime.
    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath) =>
        name switch
        {
            CudaAPI.LibNameLinux => Cuda(),
            CLAPI.LibNameLinux => FirstOf(OpenClOnLinux),
            _ => 0,
        };

    private static nint FirstOf(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
                return library;
        }

        return 0;
    }
}
