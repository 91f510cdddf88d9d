using System.Text.Json.Nodes;
using GpuEstim.Cli.Worker.Wire;
using static GpuEstim.Tests.Worker.Client;

namespace GpuEstim.Tests.Worker;

/// <summary>What the worker answers.</summary>
[Trait("Speed", "Slow")]
public class WorkerRequestTests
{
    private const string Weak = "y ~ c | x ~ z1 + z2 + z3";

    [Fact]
    public void EveryMethodGivesTheCommandsResult()
    {
        (string Method, string Example, string Formula, string Options, string Flags)[] cases =
        [
            ("sel", "weak", Weak, """{"test": ["x=1", "x=1,c=0"]}""", "--test x=1 --test x=1,c=0"),
            ("local", "engel", "foodexp ~ income", """{"gamma": "cue", "centered": false}""", "--gamma cue"),
            ("smd", "weak", Weak, """{"bandwidth": [0.3, 0.4, 0.5]}""", "--bandwidth 0.3,0.4,0.5"),
            ("smd", "engel", "foodexp ~ income", """{"bounds": {"income": [0.6, null]}}""", "--bounds income=0.6:"),
            ("sls", "single_index", "y ~ x1 + x2", """{"weights": "optimal"}""", "--weights optimal"),
            ("weakiv", "weak", Weak, """{"null": {"x": 1}, "bends": false}""", "--null x=1 --bends off"),
            ("iv", "weak", Weak, """{"method": "knn", "neighbors": 2e1}""", "--method knn --neighbors 20"),
        ];
        using Client client = Greeted();
        foreach ((string method, string example, string formula, string options, string flags) in cases)
        {
            JsonNode ours = Result(client.Ask(WithData(Fit(method, formula, options), example)));
            JsonNode theirs = Project.Run([method, $"{example}.csv", formula, "--json", .. flags.Split(' ')]).Json;
            foreach ((string field, JsonNode? value) in theirs.AsObject())
            {
                if (field is not ("seconds" or "warnings" or "notes"))
                    Assert.Equal(value?.ToJsonString(), ours[field]?.ToJsonString());
            }
        }
    }

    [Fact]
    public void OnlyTheColumnsInUseAreAskedFor()
    {
        using Client client = Greeted();
        Frame request = Request(Fit("sel", "Y ~ lag(x)", """{"time": "t", "cluster": ["a", "b"], "where": "k > 0"}"""));
        request.Header["type"] = "columns";
        request.Header["names"] = new JsonArray("spare", "y", "x", "t", "a", "b", "k");
        Assert.Equal(["y", "x", "t", "a", "b", "k"], client.Ask(request).Header.Texts("columns"));
    }

    [Fact]
    public void FactorsIdentifiersDatesAndMissingValuesCrossIntact()
    {
        const int Rows = 60;
        const long Large = 1L << 60;
        int[] rows = [.. Enumerable.Range(0, Rows)];
        string options = """{"cluster": "id", "where": "day >= \"1970-01-03\" & at < \"1970-01-01 00:00:58\""}""";
        Frame request = Request(Fit("iv", "y ~ size + word", options));
        double[] y = [.. rows.Select(i => i == 10 ? double.NaN : Math.Sin(i))];
        AddColumn<double>(request, """{"name": "y", "type": "number"}""", y);
        string size = """{"name": "size", "type": "factor", "levels": ["none", "small", "medium", "large"]}""";
        AddColumn<int>(request, size, [.. rows.Select(i => i == 11 ? int.MinValue : 2 + i % 3)]);
        string word = """{"name": "word", "type": "text", "levels": ["b", "a"]}""";
        AddColumn<int>(request, word, [.. rows.Select(i => i == 12 ? 0 : 1 + i % 2)]);
        long[] ids = [.. rows.Select(i => i == 13 ? long.MinValue : Large + i / 3)];
        AddColumn<long>(request, """{"name": "id", "type": "number"}""", ids);
        AddColumn<int>(request, """{"name": "day", "type": "date"}""", rows);
        string at = """{"name": "at", "type": "timestamp", "per_second": 1000}""";
        AddColumn<long>(request, at, [.. rows.Select(i => 1000L * i)]);

        using Client client = Greeted();
        Frame answer = client.Ask(request);
        JsonNode fit = Result(answer);
        string[] names = [.. fit.Objects("coefficients").Select(coefficient => coefficient.Text("name"))];
        Assert.Equal(["(Intercept)", "size[medium]", "size[large]", "word[b]"], names);
        Assert.Equal([4, 4, 20], [fit.Count("dropped"), fit.Count("excluded"), fit.Count("clusters")]);
        double[] used = [.. rows.Where(i => i is (>= 2 and < 10) or (> 13 and < 58)).Select(i => i + 1.0)];
        Assert.Equal(used, answer.BufferAt(answer.Header.Objects("row_values")[0].Count("buffer")).Doubles);
        Assert.Contains("4 outside `where`", answer.Header.Text("summary"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("r", """{"level": 95}""", "invalid_value", "`level = 0.95`")]
    [InlineData("python", """{"level": 95}""", "invalid_value", "`level=0.95`")]
    [InlineData("r", """{"gamma": 1}""", "not_applicable", "local_gel()")]
    [InlineData("r", """{"spec_test": "no"}""", "invalid_value", "TRUE or FALSE")]
    [InlineData("python", """{"start": [1, 2]}""", "invalid_value", """{"a": 1, "b": 2}""")]
    [InlineData("python", """{"bandwith": 1}""", "syntax_error", "'bandwidth'")]
    [InlineData("python", """{"seed": 1.5}""", "invalid_value", "`seed` cannot use '1.5'")]
    public void ErrorsSpeakTheClientsLanguage(string language, string options, string code, string words)
    {
        using Client client = Greeted(language);
        JsonObject error = client.Ask(Request(Fit("sel", "y ~ x", options))).Header;
        Assert.Equal(["error", "input", code], [error.Text("type"), error.Text("kind"), error.Text("code")]);
        Assert.Contains(words, error.Text("message"), StringComparison.Ordinal);
    }

    [Fact]
    public void AnotherWorkerGivesIntervalsAtAnotherLevelFromTheJsonAlone()
    {
        using Client first = Greeted();
        Frame request = Request("""{"type": "intervals", "level": 0.8}""");
        request.Header["json"] = first.Ask(WithData(Fit("iv", Weak, "{}"), "weak")).Header.Text("json");

        using Client second = Greeted();
        JsonObject[] ours = second.Ask(request).Header.Objects("coefficients");
        JsonObject[] theirs = Project
            .Run("iv", "weak.csv", Weak, "--level", "0.8", "--json")
            .Json.Objects("coefficients");
        Assert.Equal(theirs.Select(row => row.Number("ci_low")), ours.Select(row => row.Number("ci_low")));
    }

    [Fact]
    public void PredictionsNeedAHandleThatTheWorkerHolds()
    {
        using Client client = Greeted();
        Frame fit = client.Ask(WithData(Fit("sls", "y ~ x1 + x2", "{}"), "single_index"));
        Frame request = WithData("""{"type": "predict", "handle": "another"}""", "single_index");
        Assert.Equal("unknown_fit", client.Ask(request).Header.Text("code"));

        request.Header["handle"] = fit.Header.Text("handle");
        Table data = Project.Data("single_index");
        IEnumerable<double?> expected = new Sls().Fit(data, Model.Formula("y ~ x1 + x2"), Fits.Token).Predict(data);
        Assert.Equal(expected.Select(value => value!.Value), client.Ask(request).BufferAt(0).Doubles);
    }

    [Fact]
    public void AFunctionSeesAllRowsAndTheFitUsesThoseSelected()
    {
        const string Header = """
            {"type": "fit", "method": "smd", "function": {"jacobian": true},
             "options": {"start": {"a": 0, "b": 1}, "given": "income", "where": "income > 500"}}
            """;
        Table data = Project.Data("engel");
        IReadOnlyList<double> income = data.Numbers("income");
        using Client client = Greeted();
        Frame frame = client.Ask(WithData(Header, "engel"));
        while (frame.Type == "evaluate")
        {
            double[] theta = frame.BufferAt(0).Doubles;
            double[] moments = [.. data.Numbers("foodexp").Select((food, i) => food - theta[0] - theta[1] * income[i])];
            double[] jacobian = [.. income.Select(_ => -1.0), .. income.Select(value => -value)];
            Frame values = Frame.Of("values");
            values.Attach(frame.Header.Text("what") == "moments" ? moments : jacobian);
            client.Send(values);
            frame = client.Next();
        }

        Smd smd = new() { Where = "income > 500" };
        Coefficient expected = smd.Fit(data, Model.Formula("foodexp ~ income"), Fits.Token)["income"];
        JsonObject slope = Result(frame).Objects("coefficients")[1];
        Assert.Equal(expected.Estimate, slope.Number("estimate"), 1e-7);
        Assert.Equal(expected.StandardError!.Value, slope.Number("std_error"), 1e-7);
    }

    private static string Fit(string method, string formula, string options) =>
        $$"""{"type": "fit", "method": "{{method}}", "formula": "{{formula}}", "options": {{options}} }""";
}
