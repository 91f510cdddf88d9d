using System.Text.Json.Nodes;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Cli.Commands;

/// <summary>Lists the devices, and checks their answers.</summary>
internal static class DevicesCommand
{
    private const int CheckRows = 3000;

    public static Subcommand Definition =>
        new(
            "devices",
            "List the CPU and every CUDA and OpenCL device.",
            "gpuestim devices --check",
            [],
            [Flags.Check, Flags.Json],
            Run
        );

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        bool check = given.Has(Flags.Check);
        (DeviceInfo Device, bool? Passed, string? Verdict)[] found =
        [
            .. DeviceInfo.List().Select(device => check ? Check(device) : (device, null, null)),
        ];
        if (given.Has(Flags.Json))
        {
            JsonNode[] entries =
            [
                .. found.Select(entry => new JsonObject
                {
                    ["id"] = entry.Device.Id,
                    ["name"] = entry.Device.Name,
                    ["gpu"] = entry.Device.IsGpu,
                    ["doubles"] = entry.Device.HasDoubles,
                    ["memory"] = entry.Device.Memory,
                    ["passed"] = entry.Passed,
                    ["check"] = entry.Verdict,
                }),
            ];
            terminal.Output.Write(JsonReport.Text(new JsonObject { ["devices"] = new JsonArray(entries) }));
        }
        else
        {
            Grid grid = new(
                ["device", "name", "kind", "memory", "doubles", .. check ? ["check"] : Array.Empty<string>()],
                leftAligned: 6
            );
            foreach ((DeviceInfo device, _, string? verdict) in found)
                grid.Add([
                    device.Id,
                    device.Name,
                    device.IsGpu ? "GPU" : "processor",
                    $"{device.Memory / Math.Pow(2, 30):F1} GB",
                    device.HasDoubles ? "yes" : "no",
                    .. check ? new[] { verdict! } : [],
                ]);
            terminal.Output.Write(grid.AsText());
        }

        return found.Any(entry => entry.Passed == false) ? ExitStatus.DeviceFailed : ExitStatus.Done;
    }

    private static (DeviceInfo, bool?, string?) Check(DeviceInfo device)
    {
        if (device.Id == "cpu")
            return (device, true, "the reference");
        try
        {
            Workers workers = new(Environment.ProcessorCount);
            using IEngine engine = EngineChoice.Open(
                device.Id,
                device.HasDoubles ? Precision.Double : Precision.Single,
                workers
            );
            DeviceCheck check = DeviceCheck.Run(engine, EngineChoice.Host(workers), CheckRows);
            return (
                device,
                check.Passed,
                $"{(check.Passed ? "ok" : "FAILED")}: differs from the CPU by {check.Error:0.0e0}"
            );
        }
        catch (DeviceException failure)
        {
            return (device, false, $"FAILED: {failure.Message}");
        }
    }
}
