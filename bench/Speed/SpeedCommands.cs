using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace GpuEstim.Bench.Speed;

/// <summary>The commands that measure speed.</summary>
internal static class SpeedCommands
{
    public const string Usage = """
          engines                          BenchmarkDotNet on the engines' operations
          speed GPUESTIM [--only JOB,JOB]  a published command against its targets
          compare OLD NEW [--only JOB,JOB] [--seconds PER_JOB]
                                           two published commands against each other
          forecasts [--only JOB,JOB] [--rows-times N] [--stretch N]
                                           the projected times of long fits against their real ones
          ptx                              machine instructions in the CUDA pair loops, and projected speeds
          fixest GPUESTIM [--only JOB,JOB] [--rounds N] [--rows N] [--old GPUESTIM] [--rscript PATH] [--files FOLDER]
                                           large models with controls against fixest
          scaling GPUESTIM PICTURE.png [--rscript PATH] [--files FOLDER]
                                           their time against n
        """;

    /// <summary>False if the words are none of these commands.</summary>
    public static bool TryRun(string[] words)
    {
        Flags flags = new(words);
        switch (words)
        {
            case ["engines", .. string[] rest]:
                RunEngineBenchmarks(rest);
                return true;
            case ["speed", string executable, ..]:
                using (Stand stand = new())
                    new SpeedTargets(stand, Path.GetFullPath(executable)).Run(flags.List("--only"));
                return true;
            case ["compare", string old, string current, ..]:
                using (Stand stand = new())
                {
                    Comparison comparison = new(stand, Path.GetFullPath(old), Path.GetFullPath(current));
                    comparison.Run(flags.List("--only"), flags.Integer("--seconds") ?? Comparison.UsualSeconds);
                }

                return true;
            case ["ptx"]:
                PtxReport.Run();
                return true;
            case ["forecasts", ..]:
                new Forecasts(flags.Integer("--rows-times") ?? 1, flags.Integer("--stretch")).Run(flags.List("--only"));
                return true;
            case ["fixest", string executable, ..]:
                RunAgainstFixest(executable, flags);
                return true;
            case ["scaling", string executable, string picture, ..]:
                using (Stand stand = new(DataFolder(flags)))
                    new Scaling(new PanelJobs(stand, executable, flags.Text("--rscript"))).Run(picture);
                return true;
            default:
                return false;
        }
    }

    // The large files take longer to write than to fit, so they are kept beside this program.
    private static string DataFolder(Flags flags) =>
        flags.Text("--files") ?? Path.Combine(AppContext.BaseDirectory, "data");

    private static void RunAgainstFixest(string executable, Flags flags)
    {
        using Stand stand = new(DataFolder(flags));
        PanelJobs jobs = new(stand, executable, flags.Text("--rscript"));
        FixestTargets targets = new(stand, jobs)
        {
            Rows = flags.Integer("--rows") ?? FixestTargets.UsualRows,
            Rounds = flags.Integer("--rounds") ?? FixestTargets.UsualRounds,
            Old = flags.Text("--old"),
        };
        targets.Run(flags.List("--only"));
    }

    private static void RunEngineBenchmarks(string[] words)
    {
        Job job = Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance);
        string[] selection = words.Length == 0 ? ["--filter", "*"] : words;
        BenchmarkSwitcher.FromTypes([typeof(EngineBenchmarks)]).Run(selection, DefaultConfig.Instance.AddJob(job));
    }
}
