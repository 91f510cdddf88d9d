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
    [InlineData("smd \"y ~ x + c | z1 + c\"", "single", 1e-4)]
    [InlineData("weakiv \"y ~ x + c | z1 + z2 + c\" --null x=1 --neighbors 20", "double", 1e-7)]
    public void AFitHasNoRace(string job, string precision, double tolerance)
    {
        TestEngines.Require(File.Exists(Driver), "Oclgrind is not installed. On Debian, install oclgrind.");
        string data = _folder["few.csv"];
        File.WriteAllLines(data, File.ReadLines(Project.Example("weak.csv")).Take(1 + Rows));
        string[] parts = Project.Words(job);
        string[] words = [parts[0], data, .. parts[1..], "--json"];

        (string, string)[] environment =
        [
            ("OCL_ICD_VENDORS", _folder.Write("oclgrind.icd", Driver)),
            ("OCLGRIND_DATA_RACES", "1"),
            ("OCLGRIND_LOG", _folder["findings"]),
        ];
        string[] simulated = [.. words, "--device", "opencl", "--precision", precision];
        JsonNode found = Project.Start(Project.Executable, simulated, folder: null, environment).Finish().Json;

        Assert.Contains("Oclgrind", (string)found["device"]!, StringComparison.Ordinal);
        Assert.Equal("", File.ReadAllText(_folder["findings"]));
        SameFit.Within(Project.Run([.. words, "--device", "cpu"]).Json, found, tolerance);
    }
}
