using System.Globalization;
using System.Text.Json.Nodes;

namespace GpuEstim.Bench.Speed;

/// <summary>A whole process: its time, peak memory and output.</summary>
internal sealed record Timed(double Seconds, double Megabytes, string Output)
{
    public JsonNode Json => JsonNode.Parse(Output)!;

    /// <summary>The fit alone, without start-up and reading.</summary>
    public double FitSeconds => (double)Json["seconds"]!["estimate"]!;

    public double ReadSeconds => (double)Json["seconds"]!["read"]!;

    public double Criterion => (double)Json["criterion"]!;

    /// <summary>A number that the process printed after a word.</summary>
    public double After(string word)
    {
        string[] words = Output.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int position = Array.IndexOf(words, word);
        return double.Parse(words[position + 1], CultureInfo.InvariantCulture);
    }
}
