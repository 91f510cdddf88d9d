using System.Text.Json;

namespace GpuEstim.Cli.Output;

/// <summary>The parts of a result's JSON that a journal table shows. Every released format version must stay readable here.</summary>
internal sealed record SavedFit(string Method, int N, bool Converged, SavedFit.Estimate[] Coefficients)
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public int FormatVersion { get; init; } = 1;

    public string? Title { get; init; }

    public string? Se { get; init; }

    public int? Clusters { get; init; }

    public double Level { get; init; } = 0.95;

    public double[] Bandwidth { get; init; } = [];

    public string? Normalized { get; init; }

    public string? Parameter { get; init; }

    public double? FirstStageF { get; init; }

    public Test[] Tests { get; init; } = [];

    public Set[] ConfidenceSets { get; init; } = [];

    public static SavedFit Read(string path) =>
        Parse(
            File.Exists(path)
                ? OutputFile.Guard(path, () => File.ReadAllText(path))
                : throw new InputException(
                    $"There is no file '{path}'. Save a fit first, with --output {Path.GetFileNameWithoutExtension(path)}.json."
                ),
            path
        );

    public static SavedFit Parse(string json, string path)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(json);
            if (
                document.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("format_version", out JsonElement version)
                && version.ValueKind == JsonValueKind.Number
                && version.GetDouble() > JsonReport.FormatVersion
            )
            {
                throw new InputException(
                    $"'{path}' has format version {version}, which is newer than this release reads. Upgrade gpuestim."
                );
            }

            SavedFit? fit = document.Deserialize<SavedFit>(Options);
            return
                fit is not null
                && fit.Coefficients.Concat<object?>(fit.Tests).Concat(fit.ConfidenceSets).All(part => part is not null)
                && fit.ConfidenceSets.All(set => set.Pieces.All(piece => piece?.Length == 2))
                ? fit
                : throw new JsonException();
        }
        catch (JsonException failure)
        {
            throw new InputException(
                $"'{path}' is not a result of gpuestim. Save one with --output NAME.json.",
                failure
            );
        }
    }

    internal sealed record Estimate(
        string Name,
        [property: System.Text.Json.Serialization.JsonPropertyName("estimate")] double? Value,
        double? StdError = null
    );

    internal sealed record Test(string Name, double? PValue, string? Hypothesis = null);

    internal sealed record Set(
        string Name,
        [property: System.Text.Json.Serialization.JsonPropertyName("set")] double?[][] Pieces
    );
}
