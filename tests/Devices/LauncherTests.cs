namespace GpuEstim.Tests.Devices;

/// <summary>Slurm and MS-MPI, imitated by the variables that they set and by a library for one rank.</summary>
[Trait("Speed", "Slow")]
public sealed class LauncherTests : IDisposable
{
    // It has MPICH's handles, unless the names of Open MPI's are added.
    private const string LoneRank = """
        int MPI_Init_thread(void *count, void *words, int wanted, int *given) { *given = wanted; return 0; }
        int MPI_Comm_rank(void *world, int *rank) { *rank = 0; return 0; }
        int MPI_Comm_size(void *world, int *size) { *size = 1; return 0; }
        int MPI_Allgatherv() { return 0; }
        int MPI_Finalize(void) { return 0; }

        """;

    private static readonly string[] Job = Project.Words("iv cragg.csv \"y ~ x\" --json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4")]
    [InlineData("SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4 PMI_RANK=2 PMI_SIZE=4")]
    public void EachOfSrunsIndependentTasksWritesItsResult(string variables)
    {
        Outcome outcome = Run([.. Job, "--output", _folder["fit.json"]], variables);

        Assert.Equal("iv", (string)outcome.Json["method"]!);
        Assert.True(File.Exists(_folder["fit.json"]));
    }

    [Theory]
    [InlineData("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1")]
    [InlineData("PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1")]
    public void MpirunsSpareCopySaysThatItWritesNothing(string variables)
    {
        Outcome outcome = Run(Job, variables);

        Assert.Empty(outcome.Output);
        Assert.Contains("rank 1 repeats the job and writes nothing", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void UnderSrunWithPmi2OpenMpiServesIfMpichIsAbsent()
    {
        HideMpich();
        _folder.Library("libmpi.so.40", LoneRank + "int ompi_mpi_comm_world, ompi_mpi_double;");

        Outcome outcome = Run([.. Job, "--mpi"], "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1 PMI_RANK=0 PMI_SIZE=1");

        Assert.Equal(1, (int)outcome.Json["mpi"]!["ranks"]!);
    }

    [Fact]
    public void MsMpiIsFoundByItsName()
    {
        HideMpich();
        _folder.Library("msmpi.dll", LoneRank);

        Assert.Equal(1, (int)Run([.. Job, "--mpi"], "PMI_RANK=0 PMI_SIZE=1").Json["mpi"]!["ranks"]!);
    }

    [Fact]
    public void TasksThatSrunDidNotJoinAreToldHowToJoinThem()
    {
        _folder.Library("libmpi.so.40", LoneRank);

        Outcome outcome = Run([.. Job, "--mpi"], "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4");

        Assert.Equal(4, outcome.Status);
        Assert.Contains("Set SLURM_MPI_TYPE to pmix or pmi2", outcome.Error, StringComparison.Ordinal);
    }

    private void HideMpich()
    {
        _folder.Library("libmpich.so.12", "int not_mpi;");
        _folder.Library("libmpi.so.12", "int not_mpi;");
    }

    private Outcome Run(string[] words, string variables)
    {
        List<(string, string)> environment = [("LD_LIBRARY_PATH", _folder.Root)];
        foreach (string[] parts in variables.Split(' ').Select(variable => variable.Split('=')))
            environment.Add((parts[0], parts[1]));
        return Project.Start(Project.Executable, words, folder: null, [.. environment]).Finish();
    }
}
