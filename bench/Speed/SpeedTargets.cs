using System.Diagnostics;
using GpuEstim.Bench.MonteCarlo;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Bench.Speed;

/// <summary>The speed targets. Each is a ratio of two times taken one after the other, so it carries over between machines.</summary>
internal static class SpeedTargets
{
    private const int DenseRows = 65_536;

    private static readonly string[] DenseEvaluation =
    [
        "y ~ 1 | x1 + x2 + x3 + x4",
        "--scale",
        "none",
        "--kernel",
        "gaussian",
        "--bandwidth",
        "1",
        "--sums",
        "dense",
        "--device",
        "cpu",
    ];

    public static void Run(Stand stand, string[]? only)
    {
        (string Name, Action<Stand> Job)[] jobs =
        [
            ("dense", Dense),
            ("million", Million),
            ("cps", Cps),
            ("parameters", TenParameters),
            ("bootstrap", Bootstrap),
            ("sls", Sls),
            ("weakiv", WeakIv),
            ("startup", Startup),
            ("read", Read),
            ("opencl", OpenCl),
            ("mpi", Mpi),
            ("np", Np),
            ("smoothemplik", Smoothemplik),
        ];
        Console.WriteLine(
            "| job | ours | against | ratio | target | peak memory |\n| --- | --- | --- | --- | --- | --- |"
        );
        foreach ((string name, Action<Stand> job) in jobs.Where(job => only?.Contains(job.Name) != false))
        {
            try
            {
                job(stand);
            }
            catch (NotSupportedException absent)
            {
                Console.WriteLine($"| {name} | not run: {absent.Message} | | | | |");
            }
        }
    }

    private static void AtMost(
        string job,
        double ours,
        string against,
        double theirs,
        double target,
        Timed? run = null
    ) => Print(job, ours, against, theirs, ours / theirs, $"≤ {target}", ours / theirs <= target, run);

    private static void Faster(string job, double ours, string against, double theirs, double target) =>
        Print(job, ours, against, theirs, theirs / ours, $"≥ {target} times faster", theirs / ours >= target, null);

    private static void Print(
        string job,
        double ours,
        string against,
        double theirs,
        double ratio,
        string target,
        bool met,
        Timed? run
    ) =>
        Console.WriteLine(
            $"| {job} | {ours:G3} s | {against}: {theirs:G3} s | {(ratio < 100 ? $"{ratio:F2}" : $"{ratio:F0}")} | {target}{(met ? "" : " MISSED")} | {(run is null ? "" : $"{run.Megabytes:F0} MB")} |"
        );

    private static void Dense(Stand stand)
    {
        string file = stand.Save("box", () => SpeedData.Box(DenseRows));
        Func<Timed> Evaluation(string method, params string[] more) =>
            () => stand.Fit(1, [method, file, .. DenseEvaluation, "--at", "(Intercept)=0", .. more]);
        foreach ((string method, double target) in new[] { ("sel", 1.1), ("smd", 0.9) })
        {
            Timed[] runs = Stand.InTurns(
                5,
                Evaluation(method),
                Evaluation(method, "--precision", "single"),
                Evaluation(method, "--threads", "1")
            );
            AtMost(
                $"dense {method}",
                runs[0].FitSeconds,
                $"C, {method}",
                stand.Limit(DenseRows).After(method),
                target,
                runs[0]
            );
            Faster($"dense {method}, single precision", runs[1].FitSeconds, "double", runs[0].FitSeconds, 1.6);
            Faster(
                $"dense {method}, {Environment.ProcessorCount} threads",
                runs[0].FitSeconds,
                "one",
                runs[2].FitSeconds,
                1.8
            );
        }

        foreach ((string gamma, double target) in new[] { ("0", 2.0), ("1", 1), ("-0.5", 4) })
        {
            Timed[] runs = Stand.InTurns(3, Evaluation("local", $"--gamma={gamma}"), Evaluation("sel"));
            AtMost($"dense local, γ = {gamma}", runs[0].FitSeconds, "sel", runs[1].FitSeconds, target);
        }
    }

    private static void Million(Stand stand)
    {
        string Cragg(int rows) => stand.Save($"cragg{rows}", () => Designs.Cragg(new(1), rows));
        double line = stand.Limit(DenseRows).After("sel");
        foreach (string method in new[] { "sel", "local", "smd" })
        {
            Timed large = stand.Fit(1, method, Cragg(1_000_000), "y ~ x");
            AtMost($"{method}, n = 1,000,000, d = 1", large.Seconds, "C, sel", line, 10, large);
            AtMost(
                $"{method}, n = 1,000,000, d = 1",
                large.Seconds,
                "n = 100,000",
                stand.Fit(2, method, Cragg(100_000), "y ~ x").Seconds,
                15
            );
        }

        Timed plane = stand.Fit(
            1,
            "smd",
            stand.Save("plane", () => SpeedData.Index(1_000_000, 2, t => t)),
            "y ~ x1 + x2"
        );
        AtMost("smd, n = 1,000,000, d = 2", plane.Seconds, "C, sel", line, 40, plane);
    }

    private static void Cps(Stand stand)
    {
        Timed fit = stand.Fit(
            3,
            "sel",
            stand.Cps,
            "log(wage) ~ education + experience + I(experience^2) + ethnicity + smsa + region"
        );
        AtMost("sel, CPS 1988", fit.Seconds, "C, sel", stand.Limit(DenseRows).After("sel"), 1, fit);
    }

    private static void TenParameters(Stand stand)
    {
        string file = stand.Save("ten", () => SpeedData.Index(20_000, 9, t => t)),
            formula = $"y ~ {Designs.Sum("x", 9)}";
        Timed fit = stand.Fit(2, "sel", file, formula);
        string at = string.Join(
            ',',
            fit.Json["coefficients"]!
                .AsArray()
                .Select(coefficient => $"{coefficient!["name"]}={coefficient["estimate"]}")
        );
        Timed once = stand.Fit(2, "sel", file, formula, "--at", at, "--bandwidth", $"{fit.Json["bandwidth"]![0]}");
        AtMost(
            $"sel, ten parameters, n = 20,000 ({fit.Json["evaluations"]} evaluations)",
            fit.FitSeconds,
            "one evaluation",
            once.FitSeconds,
            15
        );
    }

    // In one process and warm, since start-up would flatter the ratio.
    private static void Bootstrap(Stand stand)
    {
        foreach (int controls in new[] { 0, 3 })
        {
            (Table data, Model model) = Designs.Endogenous(new(1), 20_000, controls);
            double Best(Smd smd, int repeats) =>
                Enumerable.Range(0, repeats).Min(_ => smd.Fit(data, model).Elapsed.TotalSeconds);
            AtMost(
                $"smd, 199 draws, n = 20,000, d = {controls + 1}",
                Best(new() { Bootstrap = 199 }, controls == 0 ? 5 : 1),
                "plain fit",
                Best(new(), 5),
                40
            );
        }
    }

    private static void Sls(Stand stand)
    {
        Timed Fit(int rows) =>
            stand.Fit(
                1,
                "sls",
                stand.Save($"index{rows}", () => SpeedData.Index(rows, 5, t => t + Math.Sin(t))),
                $"y ~ {Designs.Sum("x", 5)}"
            );
        Timed large = Fit(1_000_000);
        AtMost("sls, n = 1,000,000, five regressors", large.Seconds, "n = 100,000", Fit(100_000).Seconds, 15, large);
    }

    private static void WeakIv(Stand stand)
    {
        Timed fit = stand.Fit(
            1,
            "weakiv",
            stand.Save("weak", () => SpeedData.Instrumented(100_000, 8)),
            $"y ~ x | {Designs.Sum("z", 8)}",
            "--null",
            "x=1"
        );
        AtMost(
            "weakiv, n = 100,000, eight instruments",
            fit.Seconds,
            "C, smd at that n",
            stand.Limit(100_000).After("smd"),
            8,
            fit
        );
    }

    private static void Startup(Stand stand)
    {
        Directory.CreateDirectory(stand.PathOf("empty"));
        File.WriteAllText(
            stand.PathOf("empty/empty.csproj"),
            """<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>"""
        );
        File.WriteAllText(stand.PathOf("empty/Program.cs"), "return 0;");
        stand.Time(
            1,
            "dotnet",
            "publish",
            stand.PathOf("empty"),
            "-o",
            stand.PathOf("empty/out"),
            "--disable-build-servers"
        );
        Timed[] runs = Stand.InTurns(
            30,
            () => stand.Time(1, stand.Executable, "sel", "examples/engel.csv", "foodexp ~ income"),
            () => stand.Time(1, stand.PathOf("empty/out/empty"))
        );
        AtMost("the Engel example, whole process", runs[0].Seconds, "an empty program", runs[1].Seconds, 5);
    }

    private static void Read(Stand stand)
    {
        string file = stand.Save("wide", () => SpeedData.Index(1_000_000, 9, t => t));
        double ours = Enumerable
            .Range(0, 3)
            .Min(_ =>
                (double)
                    stand.Fit(1, "iv", file, $"y ~ {Designs.Sum("x", 9)}", "--method", "ols").Json["seconds"]!["read"]!
            );
        AtMost(
            "reading 1,000,000 rows of ten columns",
            ours,
            "pandas",
            stand
                .Time(1, Environment.GetEnvironmentVariable("PYTHON") ?? "python3", Stand.Peer("read_pandas.py"), file)
                .After("seconds"),
            1
        );
    }

    private static void OpenCl(Stand stand)
    {
        const int Rows = 16_384;
        stand.Time(1, "cc", "-O2", Stand.Peer("kernel_sum.c"), "-o", stand.PathOf("kernel_sum"), "-lOpenCL", "-lm");
        using IEngine engine = EngineChoice.Open("opencl", Precision.Double, new(1));
        (Geometry geometry, double[] moment) = DeviceCheck.Problem(Rows);
        using Smoother smoother = new(engine, geometry);
        double ours = Enumerable
            .Range(0, 4)
            .Min(_ =>
            {
                Stopwatch clock = Stopwatch.StartNew();
                smoother.Sums([moment]);
                return clock.Elapsed.TotalSeconds;
            });
        AtMost(
            $"ILGPU kernel sum on {engine.Device}",
            ours,
            "OpenCL C",
            stand.Time(1, stand.PathOf("kernel_sum"), $"{Rows}").After("seconds"),
            1.3
        );
    }

    private static void Mpi(Stand stand)
    {
        string[] job =
        [
            "sel",
            stand.Save("box", () => SpeedData.Box(DenseRows)),
            .. DenseEvaluation,
            "--at",
            "(Intercept)=0",
            "--threads",
            "1",
            "--mpi",
            "--json",
        ];
        Timed Ranks(int count) =>
            stand.Time(
                1,
                "mpirun.openmpi",
                [
                    .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
                    "-n",
                    $"{count}",
                    stand.Executable,
                    .. job,
                ]
            );
        Timed[] runs = Stand.InTurns(5, () => Ranks(2), () => Ranks(1));
        Faster("dense sel, two ranks of one thread", runs[0].FitSeconds, "one rank", runs[1].FitSeconds, 1.7);
    }

    private static void Np(Stand stand)
    {
        string file = stand.Save("np", () => SpeedData.Index(5000, 3, t => t + Math.Sin(t)));
        Timed ours = stand.Fit(3, "sls", file, "y ~ x1 + x2 + x3"),
            theirs = stand.Time(1, "Rscript", Stand.Peer("npindexbw.R"), file);
        Faster(
            $"sls, n = 5,000, whole process (criterion {(double)ours.Json["criterion"]!:F7} against {theirs.After("criterion"):F7})",
            ours.Seconds,
            "np",
            theirs.After("seconds"),
            100
        );
    }

    private static void Smoothemplik(Stand stand)
    {
        string file = stand.Save("cragg4000", () => Designs.Cragg(new(1), 4000));
        Timed ours = stand.Fit(5, "sel", file, "y ~ x", "--bandwidth", "0.2"),
            theirs = stand.Time(1, "Rscript", Stand.Peer("smoothemplik.R"), file, $"{Environment.ProcessorCount}");
        Faster(
            $"sel, n = 4,000, whole process (criterion {(double)ours.Json["criterion"]!:F7} against {theirs.After("criterion"):F7})",
            ours.Seconds,
            "smoothemplik",
            theirs.After("seconds"),
            300
        );
    }
}
