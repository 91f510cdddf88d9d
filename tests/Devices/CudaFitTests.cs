using System.Diagnostics;
using System.Text.Json.Nodes;
using GpuEstim.Tests.CommandLine;

namespace GpuEstim.Tests.Devices;

/// <summary>The CUDA path from end to end, on one card and on several, with the stand-in running its PTX.</summary>
[Trait("Speed", "Slow")]
public sealed class CudaFitTests : IDisposable
{
    private const string Panel = "panel.csv \"y ~ c1 | firm + year | x1 ~ z1 + z2\" --cluster firm";

    private static readonly string[] Engel = Project.Words("sel engel.csv \"foodexp ~ income\" --json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("local engel.csv \"foodexp ~ income\" --gamma et")]
    [InlineData("smd cragg.csv \"y ~ x\" --efficient")]
    [InlineData($"smd {Panel} --weights size")]
    [InlineData($"smd {Panel} --efficient --anchors 100")]
    [InlineData("sls single_index.csv \"y ~ x1 + x2\" --bandwidth 0.6 --where \"x4 > 0\"")]
    [InlineData("iv cragg.csv \"y ~ x\" --method kernel")]
    [InlineData("iv engel.csv \"foodexp ~ income\" --method dl")]
    [InlineData("iv weak.csv \"y ~ x + c | z1 + z2 + c\" --method knn --neighbors 40 --sums dense")]
    [InlineData("weakiv weak.csv \"y ~ c | x ~ z1\" --null x=1 --sums dense")]
    public void AFitOnOneCardIsTheCpus(string job) => CompareWithCpu(Project.Words($"{job} --json"));

    [Theory]
    [InlineData("sel engel.csv \"foodexp ~ income\"")]
    [InlineData($"sel {Panel} --anchors 150")]
    [InlineData("weakiv weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --null x=1 --sums dense")]
    public void SeveralCardsGiveOneCardsAnswerToTheBit(string job)
    {
        string[] words = Project.Words($"{job} --json");
        JsonNode onOne = CompareWithCpu(words);

        Outcome outcome = StandIn.Run([.. words, "--device", "cuda:all"], ("DEVICES", "3"), ("LOG", _folder["team"]));

        Assert.StartsWith("cuda:0,1,2 (", (string)outcome.Json["device"]!, StringComparison.Ordinal);
        SameFit.Within(onOne, outcome.Json, tolerance: 0);
        for (int card = 0; card < 3; card++)
        {
            Assert.NotEqual(0, StandIn.Count(_folder["team"], "launch", card));
            Assert.Equal(1, StandIn.Count(_folder["team"], "destroy", card));
        }
    }

    [Fact]
    public void AMissingCardIsNamedBeforeAnyIsOpened()
    {
        Outcome outcome = StandIn.Run([.. Engel, "--device", "cuda:0,2"], ("DEVICES", "2"), ("LOG", _folder["log"]));

        Assert.Equal(4, outcome.Status);
        Assert.Contains(
            "no device cuda:2. This machine has cpu, cuda:0, cuda:1",
            outcome.Error,
            StringComparison.Ordinal
        );
        Assert.Equal(0, StandIn.Count(_folder["log"], "context"));
    }

    [Fact]
    public void AFailingCardIsNamedAndTheOthersFinishFromTheCheckpoint()
    {
        string[] job = [.. Engel, "--checkpoint", _folder["state"], "--device"];
        JsonNode whole = StandIn.Run([.. job, "cuda:0,1,2"], ("DEVICES", "3"), ("LOG", _folder["log"])).Json;
        File.Delete(_folder["state"]);
        string lastLaunch = $"{StandIn.Count(_folder["log"], "launch", device: 1)}";

        (string, string)[] failing = [("DEVICES", "3"), ("FAIL_DEVICE", "1"), ("FAIL_LAUNCH", lastLaunch)];
        Outcome failed = StandIn.Run([.. job, "cuda:0,1,2"], failing);
        JsonNode resumed = StandIn.Run([.. job, "cuda:2,0"], failing).Json;

        Assert.Equal(4, failed.Status);
        Assert.Matches(@"cuda:1 \(.*\) failed", failed.Error);
        Assert.Contains("Resumed", resumed["notes"]!.ToJsonString(), StringComparison.Ordinal);
        SameFit.Within(whole, resumed, tolerance: 0);
    }

    [Fact]
    public void ASignalStopsEveryCard()
    {
        string[] job = [.. CheckpointTests.LongJob, "--device", "cuda:all", "--output", _folder["fit.json"]];
        string log = _folder.Write("log", "");
        Process process = StandIn.Start(job, ("DEVICES", "2"), ("LOG", log));
        while (!File.ReadAllText(log).Contains(" launch ", StringComparison.Ordinal) && !process.WaitForExit(10))
            Fits.Token.ThrowIfCancellationRequested();

        Project.Start("sh", ["-c", $"kill -TERM {process.Id}"]).Finish();

        Assert.Equal(130, process.Finish().Status);
        Assert.Equal(2, StandIn.Count(log, "destroy"));
        Assert.False(File.Exists(_folder["fit.json"]));
    }

    private JsonNode CompareWithCpu(string[] words)
    {
        JsonNode found = StandIn.Run([.. words, "--device", "cuda"], ("LOG", _folder["log"])).Json;

        Assert.NotEqual(0, StandIn.Count(_folder["log"], "launch"));
        Assert.Equal(words.Contains("--anchors"), found["anchors"] is not null);
        SameFit.Within(Project.Run([.. words, "--device", "cpu"]).Json, found, 1e-7);
        return found;
    }
}
