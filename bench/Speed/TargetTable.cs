namespace GpuEstim.Bench.Speed;

/// <summary>The table of speed targets: our time, the time that it is held against, and their ratio.</summary>
internal static class TargetTable
{
    public static void Begin() => Markdown.Headings("job", "ours", "against", "ratio", "target", "peak memory");

    /// <summary>Ours may take at most <paramref name="target"/> times as long. A run adds its memory.</summary>
    public static void AtMost(string job, double ours, string against, double theirs, double target, Timed? run = null)
    {
        double ratio = ours / theirs;
        string verdict = Verdict($"≤ {target}", met: ratio <= target);
        string memory = run is null ? "" : $"{run.Megabytes:F0} MB";
        Markdown.Row(job, $"{ours:G3} s", $"{against}: {theirs:G3} s", Ratio(ratio), verdict, memory);
    }

    /// <summary>Ours must be at least <paramref name="target"/> times faster.</summary>
    public static void Faster(string job, double ours, string against, double theirs, double target)
    {
        double ratio = theirs / ours;
        string verdict = Verdict($"≥ {target} times faster", met: ratio >= target);
        Markdown.Row(job, $"{ours:G3} s", $"{against}: {theirs:G3} s", Ratio(ratio), verdict, "");
    }

    private static string Ratio(double ratio) => ratio < 100 ? $"{ratio:F2}" : $"{ratio:F0}";

    private static string Verdict(string target, bool met) => met ? target : target + " MISSED";
}
