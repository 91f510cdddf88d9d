namespace GpuEstim.Engine.Mpi;

/// <summary>The programs that start the processes of a job.</summary>
internal enum Starter
{
    /// <summary>Open MPI's mpirun.</summary>
    OpenMpi,

    /// <summary>The mpiexec of MPICH or of its kin, such as Intel MPI and MS-MPI.</summary>
    Mpich,

    /// <summary>srun, which starts any MPI's programs, and independent tasks too.</summary>
    Slurm,
}

/// <summary>What a launcher has told this process through its environment.</summary>
internal sealed record MpiLaunch(Starter Starter, int Rank, int Size)
{
    /// <summary>Null if no launcher started this process.</summary>
    public static MpiLaunch? Find()
    {
        if (Announced(Starter.OpenMpi, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE") is { } openMpi)
            return openMpi;

        // srun --mpi=pmi2 sets MPICH's two variables, and mpiexec within a Slurm job passes on Slurm's.
        bool isSrun = Number("SLURM_PROCID") is not null && Number("MPI_LOCALNRANKS") is null;
        return Announced(isSrun ? Starter.Slurm : Starter.Mpich, "PMI_RANK", "PMI_SIZE")
            ?? Announced(Starter.Slurm, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
    }

    public static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) ? number : null;

    private static MpiLaunch? Announced(Starter starter, string rankVariable, string sizeVariable)
    {
        if (Number(rankVariable) is { } rank && Number(sizeVariable) is { } size)
            return new(starter, rank, size);
        return null;
    }
}
