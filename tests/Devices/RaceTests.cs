using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Devices;

/// <summary>The kernels on Oclgrind, an OpenCL 1.2 simulator that reports races and stray accesses.</summary>
[Trait("Speed", "Slow")]
public sealed class RaceTests : IDisposable
{
    private const string Driver = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

    // Several tiles of targets and of sources, the last of them not full.
    private const int Rows = 140;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("sel \"y ~ x + c | z1 + c\" --bandwidth 0.9", "double", 1e-7)]
    [InlineData("sel \"y ~ c | x ~ z1 + z2\" --anchors 32", "double", 1e-7)]
    [InlineData("smd \"y ~ x + c | z1 + c\"", "single", 1e-4)]
    [InlineData("weakiv \"y ~ x + c | z1 + z2 + c\" --null x=1 --neighbors 20 --sums dense", "double", 1e-7)]
    public void AFitHasNoRace(string job, string precision, double tolerance)
    {
        string[] words = OnFewRows(job);

        JsonNode found = Simulate([.. words, "--precision", precision], buildOptions: "").Json;

        Assert.Contains("Oclgrind", (string)found["device"]!, StringComparison.Ordinal);
        Assert.Equal("", File.ReadAllText(_folder["findings"]));
        SameFit.Within(Project.Run([.. words, "--device", "cpu"]).Json, found, tolerance);
    }

    [Fact]
    public void WithoutItsBarriersAKernelIsCaughtRacing()
    {
        Simulate(OnFewRows("smd --moment \"y - m\" --given z1 --at m=0"), buildOptions: "-Dbarrier=mem_fence");

        Assert.Contains("data race at local memory", File.ReadAllText(_folder["findings"]), StringComparison.Ordinal);
    }

    private string[] OnFewRows(string job)
    {
        string data = _folder["few.csv"];
        File.WriteAllLines(data, File.ReadLines(Project.Example("weak.csv")).Take(1 + Rows));
        string[] parts = Project.Words(job);
        return [parts[0], data, .. parts[1..], "--json"];
    }

    private Outcome Simulate(string[] words, string buildOptions)
    {
        TestEngines.Require(File.Exists(Driver), "Oclgrind is not installed. On Debian, install oclgrind.");
        (string, string)[] environment =
        [
            ("OCL_ICD_VENDORS", _folder.Write("oclgrind.icd", Driver)),
            ("OCLGRIND_DATA_RACES", "1"),
            ("OCLGRIND_LOG", _folder["findings"]),
            ("OCLGRIND_BUILD_OPTIONS", buildOptions),
        ];
        return Project.Start(Project.Executable, [.. words, "--device", "opencl"], folder: null, environment).Finish();
    }
}
