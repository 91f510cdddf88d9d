namespace GpuEstim.Bench.Speed;

/// <summary>The table of speed targets: our time, the time that it is held against, and their ratio.</summary>
internal static class TargetTable
{
    public static void Begin() => Markdown.Headings("job", "ours", "against", "ratio", "target", "peak memory");

    /// <summary>Ours may take at most <paramref name="target"/> times as long. A run adds its memory.</summary>
    public static void AtMost(
        string job,
        double ours,
        string against,
        double theirs,
        double target,
        Timed? run = null,
        double mostMegabytes = double.PositiveInfinity
    )
    {
        double ratio = ours / theirs;
        string verdict = Verdict($"≤ {target}", met: ratio <= target);
        string memory = run is null ? "" : Memory(run, mostMegabytes);
        Markdown.Row(job, $"{ours:G3} s", $"{against}: {theirs:G3} s", Ratio(ratio), verdict, memory);
    }

    /// <summary>Ours must be at least <paramref name="target"/> times faster.</summary>
    public static void Faster(string job, double ours, string against, double theirs, double target)
    {
        double ratio = theirs / ours;
        string verdict = Verdict($"≥ {target} times faster", met: ratio >= target);
        Markdown.Row(job, $"{ours:G3} s", $"{against}: {theirs:G3} s", Ratio(ratio), verdict, "");
    }

    /// <summary>Our peak memory may be at most <paramref name="target"/> times theirs.</summary>
    public static void MemoryAtMost(string job, Timed ours, string against, Timed theirs, double target)
    {
        double ratio = ours.Megabytes / theirs.Megabytes;
        string verdict = Verdict($"≤ {target}", met: ratio <= target);
        Markdown.Row(job, Memory(ours), $"{against}: {Memory(theirs)}", Ratio(ratio), verdict, "");
    }

    /// <summary>Two programs' values of one number, whose ratio must be near one.</summary>
    public static void Agrees(string job, double ours, string against, double theirs, double tolerance)
    {
        double ratio = ours / theirs;
        string verdict = Verdict($"1 ± {tolerance:0e0}", met: Math.Abs(ratio - 1) <= tolerance);
        Markdown.Row(job, $"{ours:G9}", $"{against}: {theirs:G9}", $"{ratio:F7}", verdict, "");
    }

    /// <summary>A run whose yardstick is not installed.</summary>
    public static void Unmatched(string job, Timed ours, string reason, double mostMegabytes) =>
        Markdown.Row(job, $"{ours.Seconds:G3} s", $"not run: {reason}", "", "", Memory(ours, mostMegabytes));

    private static string Memory(Timed run, double mostMegabytes = double.PositiveInfinity) =>
        Verdict($"{run.Megabytes:F0} MB", met: run.Megabytes < mostMegabytes);

    private static string Ratio(double ratio) => ratio < 100 ? $"{ratio:F2}" : $"{ratio:F0}";

    private static string Verdict(string target, bool met) => met ? target : target + " MISSED";
}
