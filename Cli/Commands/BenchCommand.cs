using System.Runtime.InteropServices;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Gpu.Projection;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Cli.Commands;

/// <summary>Times each device beside the CPU on a dense problem sized to the time allowed, and checks it.</summary>
internal static class BenchCommand
{
    private const int FirstRows = 2048;
    private const int MostRows = 1 << 20;
    private const double UsualSeconds = 40;

    // Doubling the rows takes four times as long, and a measurement is three or four solves' worth of work.
    private const int SolvesInNextMeasurement = 16;

    private static readonly Flag Seconds = new("--seconds", "S", "About how long to take in all; 40 unless given.");

    public static Subcommand Definition =>
        new("bench", "Measure each device beside the CPU, in under a minute.", "gpuestim bench --seconds 10")
        {
            OwnFlags = [Seconds],
            Run = Run,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        double seconds = given[Seconds]?.Number() ?? UsualSeconds;
        Require.That(seconds is > 0 and <= 3600, "invalid_value", $"--seconds takes a time up to 3600.");

        List<Trial> trials = Trials();
        Workers workers = new(Environment.ProcessorCount);
        foreach (Trial trial in trials)
        {
            try
            {
                Measure(trial, workers, seconds / trials.Count);
            }
            catch (DeviceException failure)
            {
                terminal.Error.WriteLine($"warning: {failure.Text.InFlags()}");
            }
        }

        string version = typeof(Model).Assembly.GetName().Version!.ToString(3);
        string machine = $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}";
        const string Problem = "Dense Gaussian weights, four conditioning variables, one moment.";
        const string Caution = "Projected rates are reckoned from counts of machine instructions, not measured.";
        Grid grid = Tabulate(trials);
        AddKnownCards(grid);
        terminal.Output.Write($"GpuEstim {version} on {machine}. {Problem}\n\n{grid.AsMarkdown()}\n{Caution}\n");

        bool passed = trials.TrueForAll(trial => trial.Check is { Passed: true });
        return passed ? ExitStatus.Done : ExitStatus.DeviceFailed;
    }

    // The CPU in double precision comes first.
    private static List<Trial> Trials()
    {
        List<Trial> trials = [];
        foreach (DeviceInfo device in DeviceInfo.List())
        {
            if (device.HasDoubles)
                trials.Add(new(device, Precision.Double));
            trials.Add(new(device, Precision.Single));
        }

        return trials;
    }

    private static void Measure(Trial trial, Workers workers, double seconds)
    {
        using IEngine engine = EngineChoice.Open(trial.Device.Id, trial.Precision, workers);
        DeviceCheck check = DeviceCheck.Run(engine, EngineChoice.Host(workers), FirstRows);
        DeviceCheck.Timing timing = check.Device;
        while (timing.Rows < MostRows && SolvesInNextMeasurement * timing.SolveSeconds < seconds)
            timing = DeviceCheck.Measure(engine, 2 * timing.Rows);
        trial.Check = check;
        trial.Timing = timing;
    }

    private static Grid Tabulate(List<Trial> trials)
    {
        string[] rates = ["kernel sum, pairs/s", "projected", "SEL, pairs/s", "projected"];
        Grid grid = new(["device", "precision", "rows", .. rates, "SEL against CPU", "error", "check"], leftAligned: 2);
        double? cpuRate = null;
        foreach (Trial trial in trials)
        {
            string precision = Wording.Name(trial.Precision);
            (string projectedSum, string projectedSolve) = Projected(CardOf(trial.Device), trial.Precision);
            if (trial is not { Check: { } check, Timing: { } timing })
            {
                grid.Add(Label(trial.Device), precision, "", "", projectedSum, "", projectedSolve, "", "", "FAILED");
                continue;
            }

            double pairs = Math.Pow(timing.Rows, 2);
            double rate = pairs / timing.SolveSeconds;
            cpuRate ??= rate;
            grid.Add(
                Label(trial.Device),
                precision,
                Wording.Count(timing.Rows),
                $"{pairs / timing.SumSeconds:0.00e0}",
                projectedSum,
                $"{rate:0.00e0}",
                projectedSolve,
                $"{rate / cpuRate:0.00}x",
                $"{check.Error:0.0e0}",
                check.Passed ? "ok" : "FAILED"
            );
        }

        return grid;
    }

    private static void AddKnownCards(Grid grid)
    {
        foreach (Card card in Card.Known)
        {
            foreach (Precision precision in Enum.GetValues<Precision>())
            {
                (string sum, string solve) = Projected(card, precision);
                grid.Add($"{card.Name} (not measured)", Wording.Name(precision), "", "", sum, "", solve);
            }
        }
    }

    // On a large problem of this kind, a solve is the opening pass and one of Newton's.
    private static (string Sum, string Solve) Projected(Card? card, Precision precision)
    {
        if (card is null)
            return ("", "");

        BenchCounts counts = BenchCounts.Of(precision);
        double sumRate = card.PairsPerSecond(precision, counts.Sum);
        double solveRate = card.PairsPerSecond(precision, counts.Opening, counts.Newton);
        return ($"{sumRate:0.0e0}", $"{solveRate:0.0e0}");
    }

    private static Card? CardOf(DeviceInfo device) => device.Id == "cpu" ? null : Card.Of(GpuDevices.Find(device.Id));

    private static string Label(DeviceInfo device)
    {
        bool posesAsGpu = !device.IsGpu && device.Id != "cpu";
        return $"{device.Id}: {device.Name}" + (posesAsGpu ? " (not a GPU)" : "");
    }

    /// <summary>A device in one precision. Its results stay null if it fails.</summary>
    private sealed record Trial(DeviceInfo Device, Precision Precision)
    {
        public DeviceCheck? Check { get; set; }

        public DeviceCheck.Timing? Timing { get; set; }
    }
}
