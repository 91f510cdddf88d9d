using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Mpi;

/// <summary>
/// The five MPI calls that are needed, on the world communicator. Open MPI's handles are addresses and MPICH's are
/// small integers; both travel in a register, so one signature serves the two.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    public const string PathVariable = "GPUESTIM_MPI_LIBRARY";

    private readonly nint _library,
        _world,
        _word,
        _inPlace;

    public MpiLibrary()
    {
        string[] openMpi = ["libmpi.so.40", "libmpi.40.dylib"],
            mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
        string? chosen = Environment.GetEnvironmentVariable(PathVariable);

        // The library must be the launcher's own, or every process would think that it is alone.
        string[] names =
            chosen is not null ? [chosen]
            : Has("OMPI_COMM_WORLD_SIZE") ? openMpi
            : Has("PMI_SIZE") ? mpich
            : [.. openMpi, .. mpich, "libmpi.so", "libmpi.dylib"];
        _library = names
            .Select(name => NativeLibrary.TryLoad(name, out nint handle) ? handle : 0)
            .FirstOrDefault(handle => handle != 0);
        if (_library == 0 || !NativeLibrary.TryGetExport(_library, "MPI_Allgatherv", out _))
        {
            throw new DeviceException(
                $"--mpi needs an MPI library, and none was found (tried {string.Join(", ", names)}). On Debian or Ubuntu install openmpi-bin and libopenmpi-dev; "
                    + $"on a cluster load its Open MPI or MPICH module; or set {PathVariable} to the library's path."
            );
        }

        (_world, _word, _inPlace) = NativeLibrary.TryGetExport(_library, "ompi_mpi_comm_world", out nint world)
            ? (world, Export("ompi_mpi_double"), 1)
            : (0x44000000, 0x4c00080b, -1);
        const int Serialized = 2;
        int provided,
            rank,
            size;
        Check(
            ((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(
                null,
                null,
                Serialized,
                &provided
            )
        );
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(_world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(_world, &size));
        (Rank, Size) = (rank, size);
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>The rank and number of processes that a launcher has announced, if one started this process.</summary>
    public static (int Rank, int Size)? Launched()
    {
        static (int, int)? From(string rankName, string sizeName) =>
            int.TryParse(Environment.GetEnvironmentVariable(rankName), out int rank)
            && int.TryParse(Environment.GetEnvironmentVariable(sizeName), out int size)
                ? (rank, size)
                : null;
        return From("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")
            ?? From("PMI_RANK", "PMI_SIZE")
            ?? From("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
    }

    /// <summary>Each rank r has filled words starts[r] to starts[r + 1]; afterwards all have all of them.</summary>
    public void Gather(Span<double> words, ReadOnlySpan<int> starts)
    {
        int* counts = stackalloc int[Size];
        for (int r = 0; r < Size; r++)
            counts[r] = starts[r + 1] - starts[r];
        fixed (double* buffer = words)
        fixed (int* offsets = starts)
            Check(
                ((delegate* unmanaged<nint, int, nint, void*, int*, int*, nint, nint, int>)Export("MPI_Allgatherv"))(
                    _inPlace,
                    0,
                    _word,
                    buffer,
                    counts,
                    offsets,
                    _word,
                    _world
                )
            );
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    private static bool Has(string variable) => Environment.GetEnvironmentVariable(variable) is not null;

    private static void Check(int status)
    {
        if (status != 0)
            throw new DeviceException(
                $"An MPI call failed with code {status}. Check that the launcher and the library come from the same MPI."
            );
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);
}
