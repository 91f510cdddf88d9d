using System.Runtime.InteropServices;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Cli.Commands;

/// <summary>Times each device beside the CPU on one dense problem, sized to the time allowed, and checks the answers.</summary>
internal static class BenchCommand
{
    private const int FirstRows = 2048,
        MostRows = 1 << 20;

    public static Subcommand Definition =>
        new(
            "bench",
            "Measure each device beside the CPU, in under a minute.",
            "gpuestim bench --seconds 10",
            [],
            [Flags.Seconds],
            Run
        );

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        double seconds = given.Number(Flags.Seconds) ?? 40;
        Estimator.Require(seconds is > 0 and <= 3600, "--seconds takes a time up to 3600.");
        (DeviceInfo Device, Precision Precision)[] cases =
        [
            .. DeviceInfo
                .List()
                .SelectMany(device =>
                    Enum.GetValues<Precision>()
                        .Where(precision => device.HasDoubles || precision == Precision.Single)
                        .Select(precision => (device, precision))
                ),
        ];
        Workers workers = new(Environment.ProcessorCount);
        Grid grid = new(
            ["device", "precision", "rows", "kernel sum, pairs/s", "SEL, pairs/s", "SEL against CPU", "error", "check"],
            leftAligned: 2
        );
        double? cpuRate = null;
        bool passed = true;
        foreach ((DeviceInfo device, Precision precision) in cases)
        {
            string[] label =
            [
                $"{device.Id}: {device.Name}{(device.IsGpu || device.Id == "cpu" ? "" : " (not a GPU)")}",
                Wording.Name(precision),
            ];
            try
            {
                using IEngine engine = EngineChoice.Open(device.Id, precision, workers);
                DeviceCheck check = DeviceCheck.Run(engine, EngineChoice.Host(workers), FirstRows);
                DeviceCheck.Timing timing = Grow(engine, check.Device, seconds / cases.Length);
                double pairs = Math.Pow(timing.Rows, 2),
                    rate = pairs / timing.SolveSeconds;
                passed &= check.Passed;
                grid.Add([
                    .. label,
                    Wording.Count(timing.Rows),
                    $"{pairs / timing.SumSeconds:0.00e0}",
                    $"{rate:0.00e0}",
                    $"{rate / (cpuRate ??= rate):0.00}x",
                    $"{check.Error:0.0e0}",
                    check.Passed ? "ok" : "FAILED",
                ]);
            }
            catch (DeviceException failure)
            {
                passed = false;
                grid.Add([.. label, "", "", "", "", "", "FAILED"]);
                terminal.Error.WriteLine($"warning: {failure.Message}");
            }
        }

        terminal.Output.Write(
            $"GpuEstim {typeof(Model).Assembly.GetName().Version!.ToString(3)} on {RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}. "
                + $"Dense Gaussian weights, four conditioning variables, one moment.\n\n{grid.AsMarkdown()}"
        );
        return passed ? ExitStatus.Done : ExitStatus.DeviceFailed;
    }

    // Doubling the rows takes four times as long, and a measurement is about three solves' worth of work.
    private static DeviceCheck.Timing Grow(IEngine engine, DeviceCheck.Timing timing, double budget)
    {
        while (timing.Rows < MostRows && 16 * timing.SolveSeconds < budget)
            timing = DeviceCheck.Measure(engine, 2 * timing.Rows);
        return timing;
    }
}
