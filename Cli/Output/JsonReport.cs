using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Output;

/// <summary>A result as JSON. Fields may be added in later releases, but none is renamed; docs/results.md lists them.</summary>
internal static class JsonReport
{
    public const int FormatVersion = 1;

    public static string Write(Report report)
    {
        FitResult fit = report.Fit;
        SmoothingSummary? smoothing = fit.Smoothing;
        JsonObject json = new()
        {
            ["format_version"] = FormatVersion,
            ["method"] = fit.Method,
            ["title"] = fit.Title,
            ["model"] = fit.Model,
            ["n"] = fit.Rows,
            ["dropped"] = fit.Dropped,
            ["excluded"] = fit.Excluded,
            ["converged"] = fit.Converged,
            ["criterion"] = Number(fit.Criterion),
            ["kernel"] = Name(smoothing?.Kernel),
            ["scale"] = Name(smoothing?.Scale),
            ["bandwidth"] = Each(smoothing?.Bandwidth ?? [], value => Number(value)),
            ["neighbors"] = smoothing?.Neighbors,
            ["conditioning"] = Texts(smoothing?.Variables ?? []),
            ["effective_neighbors"] = smoothing?.MedianEffectiveNeighbors is { } median
                ? new JsonObject { ["median"] = median, ["least"] = smoothing.LeastEffectiveNeighbors }
                : null,
            ["trimmed"] = smoothing?.Trimmed ?? 0,
            ["endogenous"] = fit.Endogenous is null ? null : Texts(fit.Endogenous),
            ["device"] = fit.Device,
            ["precision"] = Wording.Name(fit.Precision),
            ["route"] = fit.Route,
            ["evaluations"] = fit.Evaluations,
            ["se"] = Name(fit.Variance),
            ["clusters"] = fit.Clusters,
            ["ci"] = Name(fit.Intervals),
            ["level"] = fit.Level,
            ["coefficients"] = Each(fit.Coefficients, Coefficient),
            ["covariance"] = Each(fit.Covariance, row => Each(row, value => Number(value))),
            ["tests"] = Each(fit.Tests, Test),
            ["bootstrap"] = fit.Draws is { } draws
                ? new JsonObject { ["draws"] = draws, ["failed"] = fit.FailedDraws }
                : null,
            ["rival_minima"] = Each(fit.RivalMinima, rival => new JsonObject
            {
                ["estimates"] = Each(rival.Estimates, value => Number(value)),
                ["criterion"] = Number(rival.Criterion),
            }),
        };
        AddOwnFields(json, report);
        json["warnings"] = Texts([.. fit.WarningMessages.Select(warning => warning.Text.InFlags())]);
        json["warning_codes"] = Texts(fit.WarningCodes);
        json["notes"] = Texts([.. fit.NotePhrases.Select(note => note.InFlags())]);
        json["seconds"] = new JsonObject
        {
            ["read"] = report.ReadSeconds,
            ["estimate"] = fit.Elapsed.TotalSeconds,
            ["total"] = report.TotalSeconds,
        };
        return Text(json);
    }

    public static string Text(JsonNode json)
    {
        using MemoryStream buffer = new();
        using (
            Utf8JsonWriter writer = new(
                buffer,
                new()
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
            json.WriteTo(writer);
        return Encoding.UTF8.GetString(buffer.ToArray()) + "\n";
    }

    private static void AddOwnFields(JsonObject json, Report report)
    {
        switch (report.Fit)
        {
            case LocalFit local:
                (json["gamma"], json["form"], json["continued_rows"]) = (
                    local.Gamma,
                    Wording.Name(local.Form),
                    local.ContinuedRows
                );
                break;
            case IndexFit index:
                (json["normalized"], json["marginal_effects"]) = (
                    index.Normalized,
                    Each(index.MarginalEffects, Coefficient)
                );
                json["link"] = Each(index.Link, point => new JsonObject
                {
                    ["index"] = point.X,
                    ["value"] = Number(point.Value),
                    ["low"] = Number(point.Interval.Low),
                    ["high"] = Number(point.Interval.High),
                });
                json["predictions"] = report.Predictions is null ? null : Each(report.Predictions, Number);
                break;
            case WeakIvResult weak:
                (json["parameter"], json["first_stage_f"], json["first_stage_f_robust"]) = (
                    weak.Parameter,
                    Number(weak.FirstStageF),
                    Number(weak.RobustFirstStageF)
                );
                json["confidence_set"] = Set(weak.ConfidenceSets[0]);
                json["confidence_sets"] = Each(weak.ConfidenceSets, set => new JsonObject
                {
                    ["name"] = set.Test,
                    ["set"] = Set(set),
                });
                break;
            case { Method: "smd" } smd:
                json["path"] = Each(smd.Path, point => new JsonObject
                {
                    ["bandwidth"] = point.Bandwidth,
                    ["converged"] = point.Converged,
                    ["coefficients"] = Each(point.Coefficients, Coefficient),
                });
                break;
        }

        if (report.Ranks is { } ranks)
            json["mpi"] = new JsonObject
            {
                ["ranks"] = ranks.Ranks,
                ["gathers"] = ranks.Gathers,
                ["bytes_gathered"] = ranks.Bytes,
            };
    }

    private static JsonObject Coefficient(Coefficient coefficient) =>
        new()
        {
            ["name"] = coefficient.Name,
            ["estimate"] = Number(coefficient.Estimate),
            ["std_error"] = Number(coefficient.StandardError),
            ["p_value"] = Number(coefficient.PValue),
            ["ci_low"] = Number(coefficient.Interval?.Low),
            ["ci_high"] = Number(coefficient.Interval?.High),
        };

    private static JsonObject Test(TestResult test) =>
        new()
        {
            ["name"] = test.Name,
            ["hypothesis"] = test.Hypothesis,
            ["statistic"] = Number(test.Statistic),
            ["df"] = test.DegreesOfFreedom,
            ["p_value"] = Number(test.PValue),
            ["asymptotic_p_value"] = Number(test.AsymptoticPValue),
        };

    private static JsonArray Set(ConfidenceSet set) =>
        Each(set.Intervals, piece => new JsonArray(Number(piece.Low), Number(piece.High)));

    private static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    private static string? Name<T>(T? value)
        where T : struct, Enum => value is { } known ? Wording.Name(known) : null;

    private static JsonArray Texts(IEnumerable<string> texts) => Each(texts, text => text);

    private static JsonArray Each<T>(IEnumerable<T> items, Func<T, JsonNode?> node) => new([.. items.Select(node)]);
}
