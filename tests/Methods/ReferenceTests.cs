using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Methods;

/// <summary>Values from an independent dense implementation in NumPy, each with an absolute tolerance.</summary>
[Collection(TestEngines.SharedDevice)]
public class ReferenceTests
{
    private static readonly Dictionary<string, JsonNode> Cases = JsonNode
        .Parse(File.ReadAllText(Project.Fixture("reference.json")))!
        .AsArray()
        .ToDictionary(node => (string)node!["name"]!, node => node!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory, MemberData(nameof(Names))]
    public void OnTheCpu(string name) => Check(name, "cpu");

    [Theory]
    [
        InlineData("sel/cragg-fit"),
        InlineData("sel/randhie-at"),
        InlineData("local/two-moments-tilting"),
        InlineData("smd/cragg-efficient"),
        InlineData("sls/index-fit"),
        InlineData("weakiv/controls")
    ]
    public void ThroughOpenCl(string name)
    {
        TestEngines.RequireOpenCl();
        Check(name, "opencl");
    }

    private static void Check(string name, string device)
    {
        Outcome outcome = Project.Run([
            .. Cases[name]["args"]!.AsArray().Select(word => (string)word!),
            "--json",
            "--device",
            device,
        ]);
        Assert.True(outcome.Status == 0, outcome.Error);
        JsonNode result = outcome.Json;
        Assert.StartsWith(device, (string)result["device"]!, StringComparison.Ordinal);
        foreach ((string path, JsonNode? expected) in Cases[name]["expect"]!.AsObject())
        {
            JsonNode actual = path.Split('/') is [string list, string entry, string field]
                ? result[list]!.AsArray().First(item => (string)item!["name"]! == entry)![field]!
                : result[path]!;
            Close.Within((double)expected![0]!, (double)actual, (double)expected[1]!, path);
        }
    }
}
