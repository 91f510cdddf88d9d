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
          ptx                              operations per pair in the CUDA pair loops
          scaling PICTURE.png              time against n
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
            case ["scaling", string picture]:
                Scaling.Run(picture);
                return true;
            default:
                return false;
        }
    }

    private static void RunEngineBenchmarks(string[] words)
    {
        Job job = Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance);
        string[] selection = words.Length == 0 ? ["--filter", "*"] : words;
        BenchmarkSwitcher.FromTypes([typeof(EngineBenchmarks)]).Run(selection, DefaultConfig.Instance.AddJob(job));
    }
}
