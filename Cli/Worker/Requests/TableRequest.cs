using System.Text.Json.Nodes;
using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Journals;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>Sets results side by side, as the table command does.</summary>
internal static class TableRequest
{
    public static void Answer(JsonObject request, Frame answer)
    {
        SavedFit[] fits = Array.ConvertAll(request.Texts("fits"), json => SavedFitReader.Parse(json, "fits"));
        Require.That(fits.Length > 0, "missing_option", $"A table needs at least one fit. Give one.");

        Setting format = new(FlagOf("--format", "format", "txt|md|tex|csv"), [request.OptionalText("format") ?? "txt"]);
        string extension = "." + format.Choice("txt", "md", "tex", "csv");
        TableLayout layout = TableCommand.LayoutOf(fits, OptionsOf(request));
        answer.Header["text"] = JournalTable.Write(fits, layout, extension);
    }

    private static Arguments OptionsOf(JsonObject request)
    {
        List<Setting> settings = [];
        void Add(string flag, string name, string[] texts)
        {
            if (texts.Length > 0)
                settings.Add(new(FlagOf(flag, name, usage: null), texts) { IsSplit = true });
        }

        JsonObject labels = request.Object("labels");
        Add("--names", "names", request.Texts("names"));
        Add("--keep", "keep", request.Texts("keep"));
        Add("--drop", "drop", request.Texts("drop"));
        Add("--label", "labels", [.. labels.Select(label => $"{label.Key}={labels.Text(label.Key)}")]);
        if (request.OptionalNumber("digits") is { } digits)
            Add("--digits", "digits", [Column.Format(digits)]);
        return new([], settings);
    }

    private static Flag FlagOf(string flag, string name, string? usage) => new(flag, usage, "") { Shown = $"`{name}`" };
}
