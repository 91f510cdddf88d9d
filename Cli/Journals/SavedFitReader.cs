using System.Text.Json;
using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Journals;

/// <summary>Opens a stored result. Every released format must stay readable here.</summary>
internal static class SavedFitReader
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static SavedFit Read(string path)
    {
        Require.That(
            File.Exists(path),
            "unreadable_file",
            $"There is no file '{path}'. Save a fit first, with --output {Path.GetFileNameWithoutExtension(path)}.json."
        );
        string json = OutputFile.Guard(path, () => File.ReadAllText(path));
        return Parse(json, path);
    }

    public static SavedFit Parse(string json, string path)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(json);
            RefuseNewerFormat(document.RootElement, path);
            SavedFit? fit = document.Deserialize<SavedFit>(Options);
            if (fit is null || !IsWhole(fit))
                throw NotAResult(path, null);
            return fit;
        }
        catch (JsonException failure)
        {
            throw NotAResult(path, failure);
        }
    }

    private static void RefuseNewerFormat(JsonElement root, string path)
    {
        if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("format_version", out JsonElement version))
            return;
        if (version.ValueKind != JsonValueKind.Number)
            throw NotAResult(path, null);
        Require.That(
            version.GetDouble() <= JsonReport.FormatVersion,
            "unreadable_file",
            $"'{path}' has format version {version.GetRawText()}, which is newer than this release reads. "
                + $"Upgrade gpuestim."
        );
    }

    // The serialiser refuses a null for a property, but not one inside a list.
    private static bool IsWhole(SavedFit fit)
    {
        object?[][] lists =
        [
            fit.Coefficients,
            fit.Tsls,
            fit.Tests,
            fit.Diagnostics,
            fit.ConfidenceSets,
            fit.ClusterColumns,
            fit.Absorbed,
            fit.Warnings,
        ];
        if (Array.Exists(lists, list => Array.Exists(list, item => item is null)))
            return false;
        return fit.ConfidenceSets.SelectMany(set => set.Pieces).All(piece => piece?.Length == 2);
    }

    private static InputException NotAResult(string path, Exception? cause) =>
        new("malformed_file", $"'{path}' is not a result of gpuestim. Save one with --output NAME.json.", cause);
}
