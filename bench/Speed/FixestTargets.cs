using System.Text.Json.Nodes;
using GpuEstim.Bench.MonteCarlo;
using static GpuEstim.Bench.Speed.TargetTable;

namespace GpuEstim.Bench.Speed;

/// <summary>The targets of large models with controls. Most are ratios to fixest's 2SLS in the same run.</summary>
internal sealed class FixestTargets(Stand stand, PanelJobs jobs)
{
    public const int UsualRows = 1_000_000;
    public const int UsualRounds = 2;

    private const double MostMegabytes = 1000;

    // Ten times the rows may cost this many times the time and the memory.
    private const double MostGrowth = 12;

    // Both programs stop absorbing at a tolerance, so they do not agree to the last digit.
    private const double MostRelativeGap = 1e-4;

    private readonly string? _whyNoFixest = jobs.WhyNoFixest();

    public int Rows { get; init; } = UsualRows;

    /// <summary>How often each program runs a job. Its best time counts.</summary>
    public int Rounds { get; init; } = UsualRounds;

    /// <summary>An older gpuestim, from before there were anchors.</summary>
    public string? Old { get; init; }

    public void Run(string[]? only)
    {
        JobList list = new()
        {
            ["iv"] = () => TwoStage("iv", jobs.Firms(Rows, 1), target: 0.6),
            ["smd"] = () => Against("smd --efficient", jobs.EfficientSmd, jobs.Firms(Rows, 1), target: 1),
            ["sel"] = () => Against("sel, one instrument", jobs.Sel, jobs.Firms(Rows, 1), target: 1.5),
            ["sel5"] = () => Against("sel, five instruments", jobs.Sel, jobs.Firms(Rows, 5), target: 4),
            ["weakiv"] = () => Against("weakiv, no effects or clusters", jobs.WeakIv, jobs.Firms(Rows, 1), target: 3),
            ["threeway"] = () => TwoStage("iv, workers, firms and years", jobs.Workers(Rows), target: 1),
            ["iv-tenfold"] = () => Tenfold("iv", jobs.Iv),
            ["smd-tenfold"] = () => Tenfold("smd --efficient", jobs.EfficientSmd),
            ["sel-tenfold"] = () => Tenfold("sel, one instrument", jobs.Sel),
            ["all-anchors"] = AllAnchors,
        };
        Console.WriteLine($"{Rows:N0} rows, {PanelJobs.Threads} threads, the best of {Rounds}.\n");
        Begin();
        list.Run(only);
    }

    private static void Agreement(string job, Timed ours, Timed fixest)
    {
        JsonArray coefficients = ours.Json["coefficients"]!.AsArray();
        JsonNode slope = coefficients.First(coefficient => (string?)coefficient!["name"] == "x")!;
        Agrees($"{job}: estimate", (double)slope["estimate"]!, "fixest", fixest.After("estimate"), MostRelativeGap);
        Agrees($"{job}: standard error", (double)slope["std_error"]!, "fixest", fixest.After("error"), MostRelativeGap);
    }

    private void TwoStage(string job, Panel panel, double target)
    {
        Timed[] runs = Against(job, jobs.Iv, panel, target);
        if (runs is [Timed ours, Timed fixest])
            Agreement(job, ours, fixest);
    }

    // Returns our best run, and then fixest's if it is installed.
    private Timed[] Against(string job, Func<Panel, Timed> fit, Panel panel, double target)
    {
        if (_whyNoFixest is not null)
        {
            Timed[] alone = Stand.InTurns(Rounds, () => fit(panel));
            Unmatched(job, alone[0], _whyNoFixest, MostMegabytes);
            return alone;
        }

        Timed[] runs = Stand.InTurns(Rounds, () => fit(panel), () => jobs.Fixest(panel));
        AtMost(job, runs[0].Seconds, "fixest", runs[1].Seconds, target, runs[0], MostMegabytes);
        return runs;
    }

    private void Tenfold(string method, Func<Panel, Timed> fit)
    {
        Panel smallPanel = jobs.Firms(Rows, 1);
        Panel largePanel = jobs.Firms(10 * Rows, 1);
        Timed[] runs = Stand.InTurns(Rounds, () => fit(smallPanel), () => fit(largePanel));
        Timed small = runs[0];
        Timed large = runs[1];

        string job = $"{method}, {10 * Rows:N0} rows";
        string against = $"{Rows:N0} rows";
        AtMost(job, large.Seconds, against, small.Seconds, MostGrowth, large);
        MemoryAtMost($"{job}: memory", large, against, small, MostGrowth);
    }

    private void AllAnchors()
    {
        const int Variables = 5;
        if (Old is null)
            throw new NotSupportedException("give an older command with --old");

        int rows = Rows / 20;
        string file = stand.Save($"weak{rows}x{Variables}", () => SpeedData.Instrumented(rows, Variables));
        string[] fit = ["sel", file, $"y ~ x | {Designs.Sum("z", Variables)}"];
        Timed Ours() => jobs.Fit([.. fit, "--anchors", "all"]);
        Timed Older() => stand.Fit(Path.GetFullPath(Old), [.. fit, "--device", "cpu"]);
        Timed[] runs = Stand.InTurns(Rounds, Ours, Older);
        Timed ours = runs[0];
        Timed old = runs[1];

        string job = $"sel --anchors all, five variables, {rows:N0} rows";
        Faster(job, ours.Seconds, "the older command", old.Seconds, target: 2);
        Agrees($"{job}: criterion", ours.Criterion, "the older command", old.Criterion, tolerance: 1e-8);
    }
}
