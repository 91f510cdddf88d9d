using System.Text.Json.Nodes;

namespace GpuEstim.Tests.CommandLine;

public sealed class TableTests : IDisposable
{
    // The p-value of educ is Student's, on few clusters. The normal one would earn it two stars.
    private const string Panel = """
        {
          "method": "iv", "title": "Two-stage least squares", "n": 1200, "converged": true, "se": "robust",
          "coefficients": [
            { "name": "educ", "estimate": 0.21, "std_error": 0.1, "p_value": 0.07 },
            { "name": "I(age>=18)", "estimate": 1, "std_error": 1, "p_value": 0.3 },
            { "name": "factor(region)[2]", "estimate": 2, "std_error": 1, "p_value": 0.1 },
            { "name": "factor(region)[3]", "estimate": 3, "std_error": 1, "p_value": 0.02 }
          ],
          "clusters": 8, "cluster_columns": [{ "name": "firm", "levels": 150 }, { "name": "year", "levels": 8 }],
          "absorbed": [{ "name": "firm", "levels": 150 }], "weights": "size",
          "diagnostics": [{ "name": "first_stage_f", "statistic": 4.567 }],
          "warnings": ["The instruments are weak. Try --null x_1=0."]
        }
        """;

    private static readonly string Released = Project.Fixture("result-v1-sel.json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ResultsSavedInFormatOneStayReadable()
    {
        string table = Project.Run("table", Released, Project.Fixture("result-v1-weakiv.json")).Output;
        Assert.Matches(@"income +0\.5687\*\*\*\n +\(0\.0152\)", table);
        Assert.Contains("[0.9112, 1.0833]", table, StringComparison.Ordinal);
        Assert.Matches(@"First-stage F +4\.03\n", table);
    }

    [Theory]
    [InlineData("""{"format_version": 2}""", "newer than this release")]
    [InlineData("""{"method": "iv", "n": 1, "converged": true, "coefficients": [null]}""", "not a result")]
    [InlineData("[1]", "not a result")]
    public void OtherFilesAreRefused(string json, string reason)
    {
        Outcome outcome = Project.Run("table", _folder.Write("other.json", json));
        Assert.Contains(reason, outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ATableSaysHowEachFitWasMade()
    {
        string table = Table(Panel, Released).Output;
        Assert.Matches(@"educ +0\.210\*\n", table);
        Assert.Matches(@"firm fixed effects +Yes +No\n", table);
        Assert.Matches(@"Weights +size\n", table);
        Assert.Matches(@"Standard errors +clustered +robust\n", table);
        Assert.Matches(@"Clustered by +firm and year\n", table);
        Assert.Matches(@"Clusters +150 and 8\n", table);
        Assert.Matches(@"First-stage F +4\.57\n", table);
        Assert.Contains("Warning for (1) 2SLS: The instruments are weak.", table, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("clusters", 30, "clustered")]
    [InlineData("hac_lags", 4, "Newey-West, 4 lags")]
    public void ErrorsForDependentRowsAreNotCalledRobust(string field, int value, string name)
    {
        JsonNode fit = JsonNode.Parse(File.ReadAllText(Released))!;
        fit[field] = value;
        string table = Table(fit.ToJsonString()).Output;
        Assert.Matches($"Standard errors +{name}\n", table);
        Assert.DoesNotContain("robust", table, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--keep region,educ", "factor(region)[2] factor(region)[3] educ")]
    [InlineData("--drop factor*", "educ I(age>=18)")]
    [InlineData("--keep * --drop I(age>=18),factor(region)[3]", "educ factor(region)[2]")]
    public void RowsAreChosenByNameFactorOrPattern(string options, string rows)
    {
        string table = Table(Panel, options.Split(' ')).Output;
        IEnumerable<string> upperPart = table.Split('\n').Skip(2).TakeWhile(line => line[0] != '-');
        IEnumerable<string> labels = upperPart.Select(line => line.Split(' ')[0]).Where(label => label != "");
        Assert.Equal(rows.Split(' '), labels);
        Assert.Matches($"Coefficients not shown +{4 - rows.Split(' ').Length}\n", table);
    }

    [Theory]
    [InlineData("--keep", "edcu", "Did you mean 'educ'?")]
    [InlineData("--label", "frim=Firm", "Did you mean 'firm'?")]
    [InlineData("--label", "educ", "NAME=TEXT")]
    public void ANameThatNoFitHasIsAnError(string flag, string value, string message)
    {
        Outcome outcome = Table(Panel, flag, value);
        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("t.csv", "\n\"'=Adult, 5% & up_\",1.00\n", "\nWarning,The instruments are weak.")]
    [InlineData("t.md", @"| =Adult, 5% &amp; up\_ ", @"Try --null x\_1=0.")]
    [InlineData("t.tex", @"=Adult, 5\% \& up\_ & 1.00", @"Try -{}-null x\_1=0.}")]
    public void LabelsAndWarningsStayTextInEveryFormat(string file, string label, string warning)
    {
        Table(Panel, "--label", "I(age>=18)==Adult, 5% & up_", "--label", "firm=Plant", "--output", _folder[file]);
        string table = File.ReadAllText(_folder[file]);
        Assert.Contains(label, table, StringComparison.Ordinal);
        Assert.Contains(warning, table, StringComparison.Ordinal);
        Assert.Contains("Plant fixed effects", table, StringComparison.Ordinal);
    }

    [Fact]
    public void AFitThatFailedSaysSoUnderTheTable()
    {
        string failed = Panel.Replace("\"converged\": true", "\"converged\": false", StringComparison.Ordinal);
        Assert.Contains("Do not rely on its figures", Table(failed).Output, StringComparison.Ordinal);
    }

    private Outcome Table(string json, params string[] more) =>
        Project.Run(["table", _folder.Write("fit.json", json), .. more]);
}
