using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Methods;

/// <summary>Values from an independent dense implementation in NumPy, each with an absolute tolerance.</summary>
[Collection(TestEngines.SharedDevice)]
public class ReferenceTests
{
    private static readonly Dictionary<string, JsonNode> Cases = ReadCases();

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void OnTheCpu(string name) => Check(name, "cpu");

    [Theory]
    [InlineData("sel/cragg-fit")]
    [InlineData("sel/randhie-at")]
    [InlineData("local/two-moments-tilting")]
    [InlineData("smd/cragg-efficient")]
    [InlineData("sls/index-fit")]
    [InlineData("weakiv/controls")]
    [InlineData("controls/panel-sel")]
    [InlineData("controls/panel-smd-efficient")]
    [InlineData("controls/card-sel-binary-instrument")]
    [Trait("Speed", "Slow")]
    public void ThroughOpenCl(string name)
    {
        TestEngines.RequireOpenCl();
        Check(name, "opencl");
    }

    private static Dictionary<string, JsonNode> ReadCases()
    {
        JsonArray cases = JsonNode.Parse(File.ReadAllText(Project.Fixture("reference.json")))!.AsArray();
        return cases.ToDictionary(node => (string)node!["name"]!, node => node!);
    }

    private static void Check(string name, string device)
    {
        IEnumerable<string> arguments = Cases[name]["args"]!.AsArray().Select(word => (string)word!);
        Outcome outcome = Project.Run([.. arguments, "--json", "--device", device]);
        Assert.True(outcome.Status == 0, outcome.Error);
        JsonNode result = outcome.Json;
        Assert.StartsWith(device, (string)result["device"]!, StringComparison.Ordinal);
        foreach ((string path, JsonNode? expected) in Cases[name]["expect"]!.AsObject())
        {
            double value = (double)expected![0]!;
            double tolerance = (double)expected[1]!;
            Close.Within(value, NumberAt(result, path), tolerance, path);
        }
    }

    // A path is a field, or list/entry/field.
    private static double NumberAt(JsonNode result, string path)
    {
        if (path.Split('/') is not [string list, string entry, string field])
            return (double)result[path]!;
        JsonNode item = result[list]!.AsArray().First(candidate => (string)candidate!["name"]! == entry)!;
        return (double)item[field]!;
    }
}
