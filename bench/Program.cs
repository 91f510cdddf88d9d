using GpuEstim.Bench;
using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Bench.Speed;

// To register a Monte Carlo study, add its line here.
Dictionary<string, Action<Simulation>> studies = new()
{
    ["defaults"] = DefaultsStudy.Run,
    ["sel"] = SelStudy.Run,
    ["smd"] = SmdStudy.Run,
    ["controls"] = ControlsStudy.Run,
    ["anchors"] = AnchorsStudy.Run,
    ["local"] = LocalStudy.Run,
    ["sls"] = SlsStudy.Run,
    ["weakiv"] = WeakIvStudy.Run,
};

if (args is ["montecarlo", string name, ..] && studies.TryGetValue(name, out Action<Simulation>? study))
{
    Flags flags = new(args);
    int? replications = flags.Integer("--replications");
    int seed = flags.Integer("--seed") ?? 1;
    study(new Simulation(replications, seed, flags.Text("--only")));
    return 0;
}

if (SpeedCommands.TryRun(args))
    return 0;

Console.Error.WriteLine(
    $"""
    usage: dotnet run -c Release --project bench -- COMMAND
      montecarlo {string.Join('|', studies.Keys)} [--replications N] [--seed N] [--only PART]
    {SpeedCommands.Usage}
    """
);
return 2;
