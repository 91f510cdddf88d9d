using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using GpuEstim.Bench;
using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Bench.Speed;

Dictionary<string, Action<Simulation>> studies = new()
{
    ["sel"] = SelStudy.Run,
    ["smd"] = SmdStudy.Run,
    ["local"] = LocalStudy.Run,
    ["sls"] = SlsStudy.Run,
    ["weakiv"] = WeakIvStudy.Run,
};
string? Option(string name) => args.SkipWhile(word => word != name).Skip(1).FirstOrDefault();

switch (args)
{
    case ["engines", .. string[] rest]:
        BenchmarkSwitcher
            .FromTypes([typeof(EngineBenchmarks)])
            .Run(
                rest.Length == 0 ? ["--filter", "*"] : rest,
                DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            );
        return 0;
    case ["montecarlo", string name, ..] when studies.TryGetValue(name, out Action<Simulation>? study):
        study(
            new(
                int.TryParse(Option("--replications"), out int replications) ? replications : null,
                int.TryParse(Option("--seed"), out int seed) ? seed : 1,
                Option("--only")
            )
        );
        return 0;
    case ["speed", string executable, ..]:
        using (Stand stand = new(Path.GetFullPath(executable), Option("--limit"), Option("--cps")))
            SpeedTargets.Run(stand, Option("--only")?.Split(','));
        return 0;
    case ["ptx"]:
        PtxReport.Run();
        return 0;
    case ["scaling", string picture]:
        Scaling.Run(picture);
        return 0;
    default:
        Console.Error.WriteLine(
            $"""
            usage: dotnet run -c Release --project bench -- COMMAND
              engines                          BenchmarkDotNet on the engines' operations
              montecarlo {string.Join('|', studies.Keys)} [--replications N] [--seed N] [--only PART]
              speed GPUESTIM [--limit EXECUTABLE] [--cps FILE] [--only JOB,JOB]
              ptx                              operations per pair in the CUDA pair loops
              scaling PICTURE.png              time against n
            """
        );
        return 2;
}
