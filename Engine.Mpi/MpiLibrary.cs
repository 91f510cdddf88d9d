using System.Runtime.InteropServices;

namespace GpuEstim.Engine.Mpi;

/// <summary>
/// The five MPI calls that are needed, on the world communicator. Open MPI's handles are addresses and MPICH's are
/// small integers; both travel in a register, so one signature serves the two.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    // MPI_COMM_WORLD, MPI_DOUBLE and MPI_IN_PLACE, as each library's mpi.h defines them.
    private const nint MpichWorld = 0x44000000;
    private const nint MpichDouble = 0x4c00080b;
    private const nint MpichInPlace = -1;
    private const nint OpenMpiInPlace = 1;

    // MPI_THREAD_SERIALIZED: any thread may call, but only one at a time.
    private const int Serialized = 2;

    private readonly nint _library = MpiLoader.Load();
    private readonly nint _world;
    private readonly nint _word;
    private readonly nint _inPlace;

    public MpiLibrary()
    {
        bool isOpenMpi = NativeLibrary.TryGetExport(_library, "ompi_mpi_comm_world", out nint openMpiWorld);
        _world = isOpenMpi ? openMpiWorld : MpichWorld;
        _word = isOpenMpi ? Export("ompi_mpi_double") : MpichDouble;
        _inPlace = isOpenMpi ? OpenMpiInPlace : MpichInPlace;

        var initialize = (delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread");
        int provided;
        Check(initialize(null, null, Serialized, &provided));
        Rank = Ask("MPI_Comm_rank");
        Size = Ask("MPI_Comm_size");
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Each rank r has filled words starts[r] to starts[r + 1]; afterwards all have all of them.</summary>
    public void Gather(Span<double> words, ReadOnlySpan<int> starts)
    {
        int* counts = stackalloc int[Size];
        for (int r = 0; r < Size; r++)
            counts[r] = starts[r + 1] - starts[r];

        // In place, the count and type of what is sent are ignored.
        var gather = (delegate* unmanaged<nint, int, nint, void*, int*, int*, nint, nint, int>)Export("MPI_Allgatherv");
        fixed (double* buffer = words)
        fixed (int* offsets = starts)
            Check(gather(_inPlace, 0, _word, buffer, counts, offsets, _word, _world));
    }

    public void Finish()
    {
        var finalize = (delegate* unmanaged<int>)Export("MPI_Finalize");
        Check(finalize());
    }

    private static void Check(int status)
    {
        if (status == 0)
            return;

        throw new DeviceException(
            $"An MPI call failed with code {status}. Check that the launcher and the library come from the same MPI."
        );
    }

    // Calls a function that tells one number about the world.
    private int Ask(string name)
    {
        var ask = (delegate* unmanaged<nint, int*, int>)Export(name);
        int answer;
        Check(ask(_world, &answer));
        return answer;
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);
}
