using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using static GpuEstim.Cli.Output.JsonParts;

namespace GpuEstim.Cli.Output;

/// <summary>A result as JSON. A release may add fields, but renames none. docs/results.md lists them.</summary>
internal static class JsonReport
{
    public const int FormatVersion = 1;

    public static string Write(Report report)
    {
        FitResult fit = report.Fit;
        JsonObject json = new() { ["format_version"] = FormatVersion };
        AddFit(json, fit);
        AddSmoothing(json, fit.Smoothing);
        AddModel(json, fit);
        AddRun(json, fit);
        AddInference(json, fit);
        AddEstimates(json, fit);
        AddFieldsOfMethod(json, report);
        if (report.Ranks is { } ranks)
            json["mpi"] = Traffic(ranks);
        json["warnings"] = Each(fit.WarningMessages, warning => report.Word(warning.Text));
        json["warning_codes"] = Each(fit.WarningMessages, warning => warning.Code);
        json["notes"] = Each(fit.NotePhrases, note => report.Word(note));
        json["seconds"] = Seconds(report);
        return Text(json);
    }

    public static string Text(JsonNode json)
    {
        // The usual encoder guards against HTML, and would make a code of every + and > in a formula.
        JsonWriterOptions options = new()
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using MemoryStream buffer = new();
        using (Utf8JsonWriter writer = new(buffer, options))
            json.WriteTo(writer);
        return Encoding.UTF8.GetString(buffer.ToArray()) + "\n";
    }

    private static void AddFit(JsonObject json, FitResult fit)
    {
        json["method"] = fit.Method;
        json["title"] = fit.Title;
        json["model"] = fit.Model;
        json["n"] = fit.Rows;
        json["dropped"] = fit.Dropped;
        json["excluded"] = fit.Excluded;
        json["singletons"] = fit.Singletons;
        json["converged"] = fit.Converged;
        json["criterion"] = Number(fit.Criterion);
    }

    private static void AddSmoothing(JsonObject json, SmoothingSummary? smoothing)
    {
        json["kernel"] = Name(smoothing?.Kernel);
        json["scale"] = Name(smoothing?.Scale);
        json["bandwidth"] = NumberList(smoothing?.Bandwidth ?? []);
        json["neighbors"] = smoothing?.Neighbors;
        json["anchors"] = smoothing?.Anchors;
        json["conditioning"] = Texts(smoothing?.Variables ?? []);
        json["effective_neighbors"] = EffectiveNeighbors(smoothing);
        json["trimmed"] = smoothing?.Trimmed ?? 0;
    }

    private static void AddModel(JsonObject json, FitResult fit)
    {
        json["endogenous"] = Texts(fit.Endogenous);
        json["controls"] = Texts(fit.Controls);
        json["dropped_controls"] = Texts(fit.DroppedControls);
        json["absorbed"] = Each(fit.Absorbed, Group);
        json["weights"] = fit.Weights;
    }

    private static void AddRun(JsonObject json, FitResult fit)
    {
        json["device"] = fit.Device;
        json["precision"] = Wording.Name(fit.Precision);
        json["route"] = fit.Route;
        json["evaluations"] = fit.Evaluations;
    }

    private static void AddInference(JsonObject json, FitResult fit)
    {
        json["se"] = Name(fit.Variance);
        json["clusters"] = fit.Clusters;
        json["cluster_columns"] = Each(fit.ClusterColumns, Group);
        json["hac_lags"] = fit.HacLags;
        json["periods"] = fit.Periods;
        json["df"] = fit.DegreesOfFreedom;
        json["ci"] = Name(fit.Intervals);
        json["level"] = fit.Level;
    }

    private static void AddEstimates(JsonObject json, FitResult fit)
    {
        json["coefficients"] = Each(fit.Coefficients, Estimate);
        json["covariance"] = Each(fit.Covariance, NumberList);
        json["tests"] = Each(fit.Tests, Test);
        json["diagnostics"] = Each(fit.Diagnostics, Check);
        json["tsls"] = Each(fit.Tsls, Estimate);
        json["bootstrap"] = Bootstrap(fit);
        json["rival_minima"] = Each(fit.RivalMinima, Rival);
    }

    private static void AddFieldsOfMethod(JsonObject json, Report report)
    {
        switch (report.Fit)
        {
            case LocalFit local:
                json["gamma"] = local.Gamma;
                json["form"] = Wording.Name(local.Form);
                json["continued_rows"] = local.ContinuedRows;
                break;
            case IndexFit index:
                json["normalized"] = index.Normalized;
                json["marginal_effects"] = Each(index.MarginalEffects, Estimate);
                json["link"] = Each(index.Link, LinkPoint);
                json["predictions"] = report.Predictions is null ? null : Each(report.Predictions, Number);
                break;
            case WeakIvResult weak:
                json["parameter"] = weak.Parameter;
                json["first_stage_f"] = Number(weak.FirstStageF);
                json["first_stage_f_robust"] = Number(weak.RobustFirstStageF);
                json["confidence_set"] = weak.ConfidenceSets is [var first, ..] ? Pieces(first) : null;
                json["confidence_sets"] = Each(weak.ConfidenceSets, NamedSet);
                break;
            case { Method: "smd" } smd:
                json["path"] = Each(smd.Path, PointOfPath);
                break;
        }
    }
}
