using System.Text.Json.Nodes;

namespace GpuEstim.Cli.Output;

/// <summary>The objects and lists inside a <see cref="JsonReport"/>.</summary>
internal static class JsonParts
{
    public static JsonObject Estimate(Coefficient coefficient) =>
        new()
        {
            ["name"] = coefficient.Name,
            ["estimate"] = Number(coefficient.Estimate),
            ["std_error"] = Number(coefficient.StandardError),
            ["p_value"] = Number(coefficient.PValue),
            ["ci_low"] = Number(coefficient.Interval?.Low),
            ["ci_high"] = Number(coefficient.Interval?.High),
        };

    public static JsonObject Test(TestResult test) =>
        new()
        {
            ["name"] = test.Name,
            ["hypothesis"] = test.Hypothesis,
            ["statistic"] = Number(test.Statistic),
            ["df"] = test.DegreesOfFreedom,
            ["p_value"] = Number(test.PValue),
            ["asymptotic_p_value"] = Number(test.AsymptoticPValue),
        };

    public static JsonObject Check(Diagnostic diagnostic) =>
        new()
        {
            ["name"] = diagnostic.Name,
            ["statistic"] = Number(diagnostic.Statistic),
            ["df"] = diagnostic.DegreesOfFreedom,
            ["p_value"] = Number(diagnostic.PValue),
            ["regressor"] = diagnostic.Regressor,
        };

    public static JsonObject Group(GroupSummary group) => new() { ["name"] = group.Name, ["levels"] = group.Levels };

    public static JsonObject Rival(RivalMinimum rival) =>
        new() { ["estimates"] = NumberList(rival.Estimates), ["criterion"] = Number(rival.Criterion) };

    public static JsonObject LinkPoint(CurvePoint point) =>
        new()
        {
            ["index"] = point.X,
            ["value"] = Number(point.Value),
            ["low"] = Number(point.Interval.Low),
            ["high"] = Number(point.Interval.High),
        };

    public static JsonObject PointOfPath(PathPoint point) =>
        new()
        {
            ["bandwidth"] = point.Bandwidth,
            ["converged"] = point.Converged,
            ["coefficients"] = Each(point.Coefficients, Estimate),
        };

    public static JsonObject NamedSet(ConfidenceSet set) => new() { ["name"] = set.Test, ["set"] = Pieces(set) };

    public static JsonArray Pieces(ConfidenceSet set) =>
        Each(set.Intervals, piece => new JsonArray(Number(piece.Low), Number(piece.High)));

    public static JsonObject? EffectiveNeighbors(SmoothingSummary? smoothing)
    {
        if (smoothing?.MedianEffectiveNeighbors is not { } median)
            return null;
        return new() { ["median"] = median, ["least"] = smoothing.LeastEffectiveNeighbors };
    }

    public static JsonObject? Bootstrap(FitResult fit) =>
        fit.Draws is null ? null : new() { ["draws"] = fit.Draws, ["failed"] = fit.FailedDraws };

    public static JsonObject Traffic(RankTraffic traffic) =>
        new()
        {
            ["ranks"] = traffic.Ranks,
            ["threads"] = traffic.Threads,
            ["gathers"] = traffic.Gathers,
            ["bytes_gathered"] = traffic.Bytes,
        };

    public static JsonObject Seconds(Report report) =>
        new()
        {
            ["read"] = report.ReadSeconds,
            ["estimate"] = report.Fit.Elapsed.TotalSeconds,
            ["total"] = report.TotalSeconds,
        };

    /// <summary>JSON has no NaN or infinity, so those are null.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    public static JsonArray NumberList(IEnumerable<double> values) => Each(values, value => Number(value));

    public static string? Name<T>(T? choice)
        where T : struct, Enum => choice is { } known ? Wording.Name(known) : null;

    public static JsonArray? Texts(IEnumerable<string>? texts) => texts is null ? null : Each(texts, text => text);

    public static JsonArray Each<T>(IEnumerable<T> items, Func<T, JsonNode?> node)
    {
        JsonArray array = [];
        foreach (T item in items)
            array.Add(node(item));
        return array;
    }
}
