using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Mpi;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Commands;

/// <summary>The command of each method: fits a model, alone or under MPI, and delivers the result.</summary>
internal static class FitCommand
{
    private static readonly Flag Mpi = new("--mpi", null, "Share the work among the processes of mpirun or srun.");

    private static readonly Operand[] Operands =
    [
        new("file", "Delimited text, Stata, Excel, Feather, Parquet or a folder of Parquet; - for standard input."),
        new(
            "model",
            "outcome ~ regressors | conditioning variables, or outcome ~ controls | effects | x ~ instruments."
        ),
    ];

    public static Subcommand For(DeclaredMethod method)
    {
        List<Flag> own = [OutputFlags.Json, OutputFlags.File, OutputFlags.Plot, OutputFlags.SaveRows, Mpi];
        if (method.FitsAnIndex)
            own.Insert(0, OutputFlags.Predict);
        return new(method.Name, method.Summary, Example(method))
        {
            Operands = Operands,
            OwnFlags = own.ToArray(),
            DeclaredFlags = () => DeclaredFlags(method),
            Run = (given, terminal) => Run(new(method, given), terminal),
        };
    }

    public static string Example(DeclaredMethod method)
    {
        const string Engel = "examples/engel.csv \"foodexp ~ income\"";
        const string Weak = "examples/weak.csv \"y ~ x + c | z1 + z2 + z3 + c\"";
        string arguments = method.Name switch
        {
            "local" => $"{Engel} --gamma et --spec-test",
            "smd" => $"{Engel} --quantile 0.5",
            "sls" => "examples/single_index.csv \"y ~ x1 + x2 + x3 + x4\"",
            "weakiv" => $"{Weak} --null x=1",
            "iv" => $"{Weak} --method tsls",
            _ => Engel,
        };
        return $"gpuestim {method.Name} {arguments}";
    }

    private static Flag[] DeclaredFlags(DeclaredMethod method)
    {
        DeclaredOption[] ofReading = OptionTable.Of(typeof(ReadOptions));
        DeclaredOption[] all = [.. method.ModelOptions(), .. method.EstimatorOptions(), .. ofReading];
        return Array.ConvertAll(all, Flag.For);
    }

    private static ExitStatus Run(FitJob job, Terminal terminal) =>
        job.Given.Has(Mpi) ? RunShared(job, terminal) : RunAlone(job, terminal);

    private static ExitStatus RunAlone(FitJob job, Terminal terminal)
    {
        MpiLaunch? launch = MpiLaunch.Find();
        if (launch is { Size: > 1, Rank: 0 })
            return RunFirstUnshared(job, terminal, launch.Size);

        // mpirun starts copies of one job, of which the first reports. srun's tasks may each have a job of their own.
        if (launch is { Rank: > 0, Starter: not Starter.Slurm })
        {
            terminal.Error.WriteLine($"warning: Without --mpi, rank {launch.Rank} repeats the job and writes nothing.");
            return job.Run(Terminal.Silent, ranks: null, writes: false).Status;
        }

        Report report = job.Run(terminal, ranks: null, writes: true);
        return Delivery.Deliver(report, job.Given, terminal);
    }

    // The first of several processes that a launcher started without --mpi.
    private static ExitStatus RunFirstUnshared(FitJob job, Terminal terminal, int processes)
    {
        Message warning = new(
            "mpi_not_shared",
            $"This is one of {processes} processes started by a launcher, and each is doing a whole job. "
                + $"Add --mpi if they are meant to share one."
        );
        terminal.Error.WriteLine($"warning: {warning.Text.InFlags()}");
        Report report = job.Run(terminal, ranks: null, writes: true);
        FitResult warned = report.Fit with { WarningMessages = [warning, .. report.Fit.WarningMessages] };
        return Delivery.Deliver(report with { Fit = warned }, job.Given, terminal);
    }

    // Nothing is written until every rank has finished, so a failure anywhere leaves no output.
    private static ExitStatus RunShared(FitJob job, Terminal terminal)
    {
        using MpiWorld world = new();
        Report report;
        try
        {
            report = job.Run(world.IsFirst ? terminal : Terminal.Silent, world, writes: world.IsFirst);
            world.Finish();
        }
        catch (Exception exception)
        {
            Failure failure = Failure.Of(exception);
            string text = failure.Worded(forScript: job.Given.Has(OutputFlags.Json));
            RankFailedException agreed = exception as RankFailedException ?? world.Fail(text, (int)failure.Status);
            if (world.IsFirst)
                terminal.Error.WriteLine($"gpuestim: {agreed.Message}");
            return (ExitStatus)agreed.Status;
        }

        if (!world.IsFirst)
            return ExitStatus.Done;

        RankTraffic traffic = new(world.Size, world.Threads, world.Gathers, world.BytesGathered);
        return Delivery.Deliver(report with { Ranks = traffic }, job.Given, terminal);
    }
}
