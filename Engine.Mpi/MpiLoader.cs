using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Mpi;

/// <summary>Finds the MPI library. It must be the launcher's own, or each process thinks that it is alone.</summary>
internal static class MpiLoader
{
    public const string PathVariable = "GPUESTIM_MPI_LIBRARY";

    // The names on Linux, macOS and Windows. MS-MPI has MPICH's handles.
    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib", "msmpi.dll"];
    private static readonly string[] Unversioned = ["libmpi.so", "libmpi.dylib"];

    /// <summary>The handle of the first library that loads.</summary>
    public static nint Load()
    {
        string[] names = Candidates();
        foreach (string name in names)
        {
            bool isLoaded = NativeLibrary.TryLoad(name, out nint library);
            if (isLoaded && NativeLibrary.TryGetExport(library, "MPI_Allgatherv", out _))
                return library;
        }

        throw new DeviceException(
            $"[[Ranks]] needs an MPI library, and none was found (tried {string.Join(", ", names)}). "
                + $"On Debian or Ubuntu install openmpi-bin and libopenmpi-dev; "
                + $"on a cluster load its Open MPI or MPICH module; or set {PathVariable} to the library's path."
        );
    }

    private static string[] Candidates()
    {
        if (Environment.GetEnvironmentVariable(PathVariable) is { } chosen)
            return [chosen];

        // srun serves either family. Under --mpi=pmi2, which sets PMI_SIZE, MPICH is the likelier to work.
        bool speaksPmi = MpiLaunch.Number("PMI_SIZE") is not null;
        return MpiLaunch.Find()?.Starter switch
        {
            Starter.OpenMpi => OpenMpi,
            Starter.Mpich => Mpich,
            _ when speaksPmi => [.. Mpich, .. OpenMpi, .. Unversioned],
            _ => [.. OpenMpi, .. Mpich, .. Unversioned],
        };
    }
}
