using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GpuEstim.Engine.Gpu;
using GpuEstim.Estimators.Methods;

namespace GpuEstim.Tests.Devices;

/// <summary>What whole fits ask of a card, from the log of the CUDA stand-in.</summary>
[Trait("Speed", "Slow")]
public sealed partial class CardUseTests : IDisposable
{
    // Two for each of an A100's multiprocessors.
    private const int FullCard = 216;

    private readonly TempFolder _folder = new();

    private string Log => _folder["log"];

    public void Dispose() => _folder.Dispose();

    // For this fit, version 0.1.0 made 133 synchronisations, 88 copies and 30 allocations.
    [Fact]
    public void ASmallFitFillsTheCardWithFewCallsAndKernelsThatWereCompiledAhead()
    {
        Model model = Model.Formula("y ~ x | z");

        FitOnCard("sel \"y ~ x | z\"", rows: 2000);

        AssertEveryPairKernelFillsTheCard();
        Assert.InRange(StandIn.Count(Log, "sync"), 1, 133 / 2);
        Assert.InRange(StandIn.Count(Log, "upload") + StandIn.Count(Log, "download"), 1, 88 / 2);
        Assert.InRange(StandIn.Count(Log, "allocate"), 1, 30 / 2);
        AssertAllWereLoaded(DeviceRehearsal.LikelyKernels(new Sel(), model));
    }

    [Theory, InlineData("sel"), InlineData("smd")]
    public void AThousandAnchorsFillTheCard(string method)
    {
        JsonNode result = FitOnCard($"{method} \"y ~ x | z + w\" --anchors 1000", rows: 2100);

        Assert.Contains("\"anchors\":1000", result.ToJsonString(), StringComparison.Ordinal);
        AssertEveryPairKernelFillsTheCard();
    }

    [Fact]
    public void NeighboursFillTheCard()
    {
        Model model = Model.Formula("y ~ x | z + w");

        FitOnCard("iv \"y ~ x | z + w\" --method knn --neighbors 40", rows: 2000);

        AssertEveryPairKernelFillsTheCard();
        AssertAllWereLoaded(DeviceRehearsal.LikelyKernels(new Iv { Method = IvMethod.Knn }, model));
    }

    [Fact]
    public void BenchPrintsACardsProjectedRatesBesideItsMeasuredOnes()
    {
        (string, string)[] withoutOpenCl = [.. StandIn.Variables(), ("OCL_ICD_VENDORS", _folder.Root)];

        Outcome bench = Project.Start(Project.Executable, ["bench", "--seconds", "0.01"], null, withoutOpenCl).Finish();

        // The stand-in describes itself as an A100.
        Assert.True(bench.Status == 0, bench.Output + bench.Error);
        string[][] rows = [.. bench.Output.Split('\n').Select(line => line.Split('|', StringSplitOptions.TrimEntries))];
        foreach (string precision in new[] { "double", "single" })
        {
            string[] RowOf(string device) =>
                rows.Single(row =>
                    row.Length > 2 && row[1].StartsWith(device, StringComparison.Ordinal) && row[2] == precision
                );
            string[] card = RowOf("cuda:0");
            string[] known = RowOf("A100 (not measured)");
            Assert.All(card[4..8], rate => Assert.Matches(@"^\d\.\d+e\d+$", rate));
            Assert.Equal(["", card[5], "", card[7]], known[4..8]);
            Assert.Equal("", RowOf("cpu")[5]);
        }
    }

    // Names of registers and labels differ from one process to the next.
    private static string Operations(string ptx) =>
        string.Join(' ', Operation().Matches(ptx).Select(m => m.Value).Order());

    [GeneratedRegex(@"(?<=^\t)[a-z][\w.]*", RegexOptions.Multiline)]
    private static partial Regex Operation();

    [GeneratedRegex(@"loaded module=(\d+) name=Kernel_Reduce")]
    private static partial Regex PairModule();

    [GeneratedRegex(@"launch module=(\d+) grid=(\d+)")]
    private static partial Regex Launch();

    private void AssertEveryPairKernelFillsTheCard()
    {
        string log = File.ReadAllText(Log);
        string[] pairModules = [.. PairModule().Matches(log).Select(module => module.Groups[1].Value)];
        Match[] launches = [.. Launch().Matches(log).Where(launch => pairModules.Contains(launch.Groups[1].Value))];
        Assert.NotEmpty(launches);
        foreach (Match launch in launches)
            Assert.InRange(int.Parse(launch.Groups[2].Value, CultureInfo.InvariantCulture), FullCard, int.MaxValue);
    }

    private void AssertAllWereLoaded(MethodInfo[] kernels)
    {
        string[] loaded = [.. Directory.GetFiles(_folder["ptx"]).Select(File.ReadAllText).Select(Operations)];
        Assert.Equal(loaded.Length, loaded.Distinct().Count());
        Assert.NotEmpty(kernels);
        Assert.All(kernels, kernel => Assert.True(loaded.Contains(Operations(PtxCache.Get(kernel).PTXAssembly))));
    }

    // The answer must be the CPU's.
    private JsonNode FitOnCard(string job, int rows)
    {
        string[] parts = Project.Words(job);
        string[] words = [parts[0], WriteData(rows), .. parts[1..], "--json"];
        Directory.CreateDirectory(_folder["ptx"]);

        JsonNode result = StandIn.Run([.. words, "--device", "cuda"], ("LOG", Log), ("PTX", _folder["ptx"])).Json;

        SameFit.Within(Project.Run([.. words, "--device", "cpu"]).Json, result, 1e-7);
        return result;
    }

    private string WriteData(int rows)
    {
        Draws draws = new(1);
        List<string> lines = ["y,x,z,w"];
        for (int i = 0; i < rows; i++)
        {
            (double z, double w, double v) = (draws.Normal(), draws.Normal(), draws.Normal());
            double x = z + 0.5 * w + v;
            double y = 1 + x + 0.5 * v + draws.Normal() * (1 + 0.3 * Math.Abs(z));
            lines.Add(FormattableString.Invariant($"{y},{x},{z},{w}"));
        }

        return _folder.Write("rows.csv", string.Join('\n', lines));
    }
}
