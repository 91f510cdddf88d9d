using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Mpi;

/// <summary>Finds the MPI library. It must be the launcher's own, or each process thinks that it is alone.</summary>
internal static class MpiLoader
{
    public const string PathVariable = "GPUESTIM_MPI_LIBRARY";

    /// <summary>The handle of the first library that loads.</summary>
    public static nint Load()
    {
        string[] names = Candidates();
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint library))
                continue;
            if (NativeLibrary.TryGetExport(library, "MPI_Allgatherv", out _))
                return library;
            break;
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

        // Each launcher leaves its own variables in the environment.
        string[] openMpi = ["libmpi.so.40", "libmpi.40.dylib"];
        string[] mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
        if (IsSet("OMPI_COMM_WORLD_SIZE"))
            return openMpi;
        if (IsSet("PMI_SIZE"))
            return mpich;
        return [.. openMpi, .. mpich, "libmpi.so", "libmpi.dylib"];
    }

    private static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) is not null;
}
