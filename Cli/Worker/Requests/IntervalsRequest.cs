using System.Text.Json.Nodes;
using GpuEstim.Cli.Output;
using GpuEstim.Cli.Worker.Wire;
using GpuEstim.Estimators.Inference;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>Wald intervals at another level, from a result's JSON alone.</summary>
internal static class IntervalsRequest
{
    public static void Answer(JsonObject request, Frame answer)
    {
        double level = request.Number("level");
        new Iv { Level = level }.Validate();

        JsonNode fit = JsonNode.Parse(request.Text("json"))!;
        if (fit.OptionalText("ci") is not (null or "wald"))
            throw ProtocolException.BadRequest("These are not Wald intervals. Fit again at the new level.");

        double critical = new Reference((int?)fit.OptionalNumber("df")).Critical(level);
        string[] lists = ["coefficients", "marginal_effects"];
        foreach (string list in lists)
            answer.Header[list] = JsonParts.Each(fit.Objects(list), estimate => IntervalOf(estimate, critical));
    }

    private static JsonObject IntervalOf(JsonObject coefficient, double critical)
    {
        double? estimate = coefficient.OptionalNumber("estimate");
        double? margin = critical * coefficient.OptionalNumber("std_error");
        return new()
        {
            ["name"] = coefficient.Text("name"),
            ["ci_low"] = JsonParts.Number(estimate - margin),
            ["ci_high"] = JsonParts.Number(estimate + margin),
        };
    }
}
