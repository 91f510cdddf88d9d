using System.Runtime.InteropServices;
using ILGPU.Runtime.Cuda;

namespace GpuEstim.Engine.Gpu;

/// <summary>Asks a CUDA driver why it offers no card. ILGPU discards the reason.</summary>
internal static class CudaTrouble
{
    private delegate CudaError Initialize(int flags);

    private delegate CudaError Describe(CudaError error, out nint text);

    /// <summary>The cause and the remedy, or null if there is no driver to ask.</summary>
    public static Phrase? Find()
    {
        nint driver = DriverLibraries.Cuda();
        if (driver == 0 || Export<Initialize>(driver, "cuInit") is not { } initialize)
            return null;

        CudaError status = initialize(flags: 0);
        if (status == CudaError.CUDA_SUCCESS)
            return $"The CUDA driver started, but it or its cards are too old to be used. Update the driver.";
        if (status == CudaError.CUDA_ERROR_NO_DEVICE)
        {
            return $"The CUDA driver is installed, but sees no card. Check CUDA_VISIBLE_DEVICES, "
                + $"and that the job or the container was given a GPU.";
        }

        return $"The CUDA driver is installed, but did not start: {Meaning(driver, status)} "
            + $"(CUDA error {(int)status}). See whether nvidia-smi works; after an update of the driver, restart.";
    }

    private static string Meaning(nint driver, CudaError error)
    {
        nint text = 0;
        Export<Describe>(driver, "cuGetErrorString")?.Invoke(error, out text);
        return Marshal.PtrToStringAnsi(text) ?? "no reason given";
    }

    private static T? Export<T>(nint driver, string name)
        where T : Delegate
    {
        bool isExported = NativeLibrary.TryGetExport(driver, name, out nint address);
        return isExported ? Marshal.GetDelegateForFunctionPointer<T>(address) : null;
    }
}
