using System.Text.Json.Nodes;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Cli.Commands;

/// <summary>Lists the devices, and checks their answers.</summary>
internal static class DevicesCommand
{
    private const int CheckRows = 3000;
    private const double Gigabyte = 1 << 30;

    private static readonly Flag Check = new("--check", null, "Compare each device's answers with the CPU's.");

    public static Subcommand Definition =>
        new("devices", "List the CPU and every CUDA and OpenCL device.", "gpuestim devices --check")
        {
            OwnFlags = [Check, OutputFlags.Json],
            Run = Run,
        };

    private static ExitStatus Run(Arguments given, Terminal terminal)
    {
        bool checks = given.Has(Check);
        List<Finding> findings = [];
        foreach (DeviceInfo device in DeviceInfo.List())
            findings.Add(checks ? Checked(device) : new(device));

        terminal.Output.Write(given.Has(OutputFlags.Json) ? AsJson(findings) : AsText(findings, checks));
        if (EngineChoice.Trouble() is { } trouble)
            terminal.Error.WriteLine($"note: {trouble.InFlags()}");

        bool anyFailed = findings.Exists(finding => finding.Passed == false);
        return anyFailed ? ExitStatus.DeviceFailed : ExitStatus.Done;
    }

    private static Finding Checked(DeviceInfo device)
    {
        if (device.Id == "cpu")
            return new(device, true, "the reference");
        try
        {
            Workers workers = new(Environment.ProcessorCount);
            Precision precision = device.HasDoubles ? Precision.Double : Precision.Single;
            using IEngine engine = EngineChoice.Open(device.Id, precision, workers);
            DeviceCheck check = DeviceCheck.Run(engine, EngineChoice.Host(workers), CheckRows);
            string verdict = check.Passed ? "ok" : "FAILED";
            return new(device, check.Passed, $"{verdict}: differs from the CPU by {check.Error:0.0e0}");
        }
        catch (DeviceException failure)
        {
            return new(device, false, $"FAILED: {failure.Text.InFlags()}");
        }
    }

    private static string AsJson(List<Finding> findings)
    {
        JsonArray devices = [];
        foreach (Finding finding in findings)
        {
            JsonNode entry = new JsonObject
            {
                ["id"] = finding.Device.Id,
                ["name"] = finding.Device.Name,
                ["gpu"] = finding.Device.IsGpu,
                ["doubles"] = finding.Device.HasDoubles,
                ["memory"] = finding.Device.Memory,
                ["passed"] = finding.Passed,
                ["check"] = finding.Verdict,
            };
            devices.Add(entry);
        }

        return JsonReport.Text(new JsonObject { ["devices"] = devices });
    }

    private static string AsText(List<Finding> findings, bool checks)
    {
        List<string> heading = ["device", "name", "kind", "memory", "doubles"];
        if (checks)
            heading.Add("check");

        Grid grid = new([.. heading], leftAligned: heading.Count);
        foreach ((DeviceInfo device, _, string? verdict) in findings)
        {
            string kind = device.IsGpu ? "GPU" : "processor";
            string memory = $"{device.Memory / Gigabyte:F1} GB";
            List<string> row = [device.Id, device.Name, kind, memory, device.HasDoubles ? "yes" : "no"];
            if (verdict is not null)
                row.Add(verdict);
            grid.Add([.. row]);
        }

        return grid.AsText();
    }

    private sealed record Finding(DeviceInfo Device, bool? Passed = null, string? Verdict = null);
}
