using System.Text.Json.Nodes;
using GpuEstim.Data;

namespace GpuEstim.Tests.Files;

/// <summary>Simulated files of kinds that are easily misread. R or pandas gave the values.</summary>
public class AwkwardFileTests
{
    private const string Instrumented = "y ~ d + w | z + w";

    [Theory]
    [InlineData("long_ids.csv", "y ~ d + factor(id) | z + factor(id)", "d", 2.159251857)]
    [InlineData("lz4_hadoop.parquet", "year ~ 1", "(Intercept)", 2008.5166667)]
    [InlineData("rle_bool_v1.parquet", "b ~ 1", "(Intercept)", 0.5666666667)]
    [InlineData("decimal_38_30.parquet", "y ~ d", "d", 2.257972813)]
    [InlineData("string_numbers.parquet", "y ~ d", "d", 2.257972813)]
    [InlineData("magenta.xlsx", "y ~ k", "k", -0.12205919)]
    [InlineData("labelled_age.dta", "yy ~ age + I(age^2)", "age", -0.439844778)]
    [InlineData("base.csv", "y ~ d | z + z2 - 1", "d", 1.739960325)]
    [InlineData("base.csv", "y ~ (d + w)^2", "d:w", 0.03275720719)]
    [InlineData("base.csv", "y ~ d + asinh(w)", "asinh(w)", -1.463884913)]
    public void EstimatesAreRight(string file, string formula, string name, double estimate) =>
        Close.Within(estimate, Coefficient(Run("iv", file, formula).Json, name, "estimate"), 1e-6);

    [Theory]
    [InlineData("iv", "long_ids.csv", "y ~ d", "--where", "id == 100000000000000001", 10)]
    [InlineData("iv", "dates.csv", "y ~ d", "--where", "date >= \"2020-06-01\"", 70)]
    [InlineData("sls", "zero_weights.csv", "y ~ x1 + x2 + x3", "--weights", "w0", 91)]
    public void TheRightRowsAreUsed(string method, string file, string formula, string flag, string value, int rows) =>
        Assert.Equal(rows, (int)Run(method, file, formula, flag, value).Json["n"]!);

    [Theory, InlineData("subsecond.parquet", "t"), InlineData("code_ids.csv", "sector")]
    public void ClustersStayApart(string file, string column)
    {
        JsonNode fit = Run("iv", file, Instrumented, "--cluster", column).Json;
        Assert.Equal(12, (int)fit["clusters"]!);
        Close.Within(0.10924732, Coefficient(fit, "d", "std_error"), 1e-6);
    }

    [Theory]
    [InlineData("word_half.csv", "y ~ kids", "line 3 has 'refused'")]
    [InlineData("records.json", "y ~ d", "The file is JSON")]
    [InlineData("nul.csv", "y ~ d", "Line 4 has a NUL byte")]
    public void RefusalsNameTheCause(string file, string formula, string words)
    {
        Outcome outcome = Run("iv", file, formula);
        Assert.Equal(2, outcome.Status);
        Assert.Contains(words, outcome.Error + outcome.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("thousands.tsv", "y ~ x", "notes", "'1.682' on line 3 was read as a decimal")]
    [InlineData("thousands.tsv", "y ~ x", "notes", "--decimal comma")]
    [InlineData("ditto.csv", "y ~ d", "warnings", "line 11 opens a field that runs to line 61")]
    public void GuessesAreTold(string file, string formula, string list, string words) =>
        Assert.Contains(Run("iv", file, formula).Json[list]!.AsArray(), remark =>
            remark!.ToString().Contains(words, StringComparison.Ordinal)
        );

    [Fact]
    public void TheDecimalMarkSettlesThousands()
    {
        Column column = Table.Read(PathOf("thousands.tsv"), new() { DecimalMark = ',' })["x"];
        Assert.Equal([440, 1682, 260], column.Values[..3]);
        Assert.Empty(column.Notes);
    }

    private static string PathOf(string file) => Project.Fixture(Path.Combine("awkward", file));

    private static Outcome Run(string method, string file, params string[] rest) =>
        Project.Run([method, PathOf(file), .. rest, "--json"]);

    private static double Coefficient(JsonNode fit, string name, string field) =>
        (double)fit["coefficients"]!.AsArray().Single(row => (string?)row!["name"] == name)![field]!;
}
