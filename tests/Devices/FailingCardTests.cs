using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Devices;

/// <summary>A card whose driver, after one launch, fails every call.</summary>
[Trait("Speed", "Slow")]
public sealed class FailingCardTests : IDisposable
{
    private static readonly string[] Fit = Project.Words("sel engel.csv \"foodexp ~ income\" --json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheFitEndsWithStatusFourAndKeepsItsLastCheckpoint()
    {
        string[] job = [.. Fit, "--device", "cuda", "--checkpoint", _folder["state"]];
        JsonNode whole = StandIn.Run(job, ("LOG", _folder["whole.log"])).Json;
        byte[] allSteps = File.ReadAllBytes(_folder["state"]);
        File.Delete(_folder["state"]);

        // The last launch serves the variance, after every step that a checkpoint records.
        int lastLaunch = StandIn.Count(_folder["whole.log"], "launch");
        Outcome failed = StandIn.Run(job, ("FAIL_LAUNCH", $"{lastLaunch}"), ("LOG", _folder["failed.log"]));

        Assert.Equal(4, failed.Status);
        Assert.Contains("failed: unspecified launch failure", failed.Error, StringComparison.Ordinal);
        Assert.Empty(failed.Output);
        Assert.Equal(allSteps, File.ReadAllBytes(_folder["state"]));
        Assert.Equal(1, StandIn.Count(_folder["failed.log"], "destroy"));

        JsonNode resumed = Project.Run([.. Fit, "--device", "cpu", "--checkpoint", _folder["state"]]).Json;
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        SameFit.Within(whole, resumed, 1e-8);
    }

    [Fact]
    public void TheCheckOfDevicesStillPrintsItsTable()
    {
        // No OpenCL driver is listed in an empty folder, which keeps the check short.
        (string, string)[] environment =
        [
            .. StandIn.Variables(("FAIL_LAUNCH", "1")),
            ("OCL_ICD_VENDORS", _folder.Root),
        ];

        Outcome outcome = Project.Start(Project.Executable, ["devices", "--check"], folder: null, environment).Finish();

        Assert.Equal(4, outcome.Status);
        Assert.Contains("the reference", outcome.Output, StringComparison.Ordinal);
        Assert.Matches("cuda:0 .* FAILED: .*unspecified launch failure", outcome.Output);
    }

    [Fact]
    public void AFullCardIsNotBlamedOnItsDriver()
    {
        Outcome outcome = StandIn.Run([.. Fit, "--device", "cuda"], ("MEGABYTES", "0"));

        Assert.Equal(4, outcome.Status);
        Assert.Matches("out of memory.* Stop the other programs", outcome.Error);
    }
}
