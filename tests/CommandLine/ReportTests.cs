using System.Text.Json.Nodes;
using GpuEstim.Cli.Output;

namespace GpuEstim.Tests.CommandLine;

/// <summary>What a fit prints and writes without being asked.</summary>
public class ReportTests
{
    private const string WithControls = "sel weak.csv \"y ~ c | x ~ z1 + z2 + z3\"";

    [Fact]
    public void TheTextShowsTheFiguresOfTheJson()
    {
        string text = Text(WithControls);
        JsonNode json = Json(WithControls);
        Assert.Matches(@"std\. error +t +p-value", text);
        Assert.Contains($"t on {json["df"]} degrees of freedom", text, StringComparison.Ordinal);

        double tslsError = (double)json["tsls"]![0]!["std_error"]!;
        double ratio = (double)json["coefficients"]![0]!["std_error"]! / tslsError;
        Assert.Matches($" {Numbers.To(tslsError, tslsError)} +{Numbers.Statistic(ratio)}\n", text);

        JsonArray diagnostics = json["diagnostics"]!.AsArray();
        Assert.Equal(5, diagnostics.Count);
        foreach (JsonNode? diagnostic in diagnostics)
        {
            string label = DiagnosticWording.Label((string)diagnostic!["name"]!);
            string statistic = Numbers.Statistic((double)diagnostic["statistic"]!);
            Assert.Matches($@"\n{label} +{statistic}\b.*: \w+ ", text);
        }
    }

    [Fact]
    public void AFitWithoutDegreesOfFreedomHasZ() =>
        Assert.Matches(@"std\. error +z +p-value", Text("iv engel.csv \"foodexp ~ income\""));

    [Fact]
    public void EffectsClustersAndWeightsAreNamed()
    {
        const string Command = "iv cragg.csv \"y ~ x\" --absorb school --cluster school --weights school";
        string text = Text(Command);
        Assert.Matches(@"Absorbed effects +school \(\d+ levels\)", text);
        Assert.Matches(@"Clustered by +school \(\d+ clusters\)", text);
        Assert.Matches(@"Weights +school", text);
        Assert.DoesNotContain("robust", text, StringComparison.Ordinal);

        JsonNode json = Json(Command);
        Assert.Equal("school", (string?)json["absorbed"]![0]!["name"]);
        Assert.Equal((int)json["clusters"]!, (int)json["cluster_columns"]![0]!["levels"]!);
    }

    [Theory]
    [InlineData("4*year+quarter", "Newey-West, 2 lags")]
    [InlineData("year", "Driscoll-Kraay, 2 lags")]
    public void ATimeSeriesVarianceIsNamedByWhetherRowsSharePeriods(string time, string name) =>
        Assert.Matches($"Standard errors +{name};", Text($"iv euler.csv \"growth ~ rate\" --hac 2 --time {time}"));

    [Theory]
    [InlineData("fit.csv", @"\ntsls:x,1\.", @"\nfirst_stage_f,,,\d")]
    [InlineData("fit.md", @"\| x, by 2SLS +\| +1\.", @"\| First-stage F +\| +\d")]
    [InlineData("fit.tex", @"x, by 2SLS & 1\.", @"First-stage F & \d")]
    public void EveryFormatHasTslsAndTheDiagnostics(string file, string tsls, string diagnostic)
    {
        using TempFolder folder = new();
        Project.Run([.. Project.Words(WithControls), "--output", folder[file]]);
        string written = File.ReadAllText(folder[file]);
        Assert.Matches(tsls, written);
        Assert.Matches(diagnostic, written);
    }

    [Fact]
    public void TheCsvCarriesEachWarningWithItsCode()
    {
        using TempFolder folder = new();
        Project.Run("iv", "weak.csv", "y ~ c | x ~ z1 + z2 + z3", "--output", folder["fit.csv"]);
        Assert.Contains(
            "\nweak_instruments,,,,,,,warning,",
            File.ReadAllText(folder["fit.csv"]),
            StringComparison.Ordinal
        );
    }

    private static string Text(string command)
    {
        Outcome outcome = Project.Run(Project.Words(command));
        Assert.True(outcome.Status == 0, outcome.Error);
        return outcome.Output;
    }

    private static JsonNode Json(string command) => Project.Run([.. Project.Words(command), "--json"]).Json;
}
