using System.Diagnostics;
using System.Text.Json.Nodes;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Bench.Speed;

/// <summary>
/// Times two published commands on the same jobs, to show whether a change has cost speed. The jobs are those of the
/// speed targets, cut to a second or two so that each can run several times.
/// </summary>
internal sealed class Comparison(Stand stand, string oldExecutable, string newExecutable)
{
    /// <summary>The time given to each job, unless the caller asks for another.</summary>
    public const int UsualSeconds = 15;

    private const int LeastRounds = 3;
    private const double AllowedRatio = 1.05;
    private const int DenseRows = 32_768;

    public void Run(string[]? only, int secondsPerJob)
    {
        JobList jobs = [];
        void Add(string name, Func<string[]> fit) =>
            jobs[name] = () => Compare(name, [.. fit(), "--json"], secondsPerJob);

        // The start-up job prints its table, as a user's first fit does.
        jobs["startup"] = () => Compare("startup", Fits.Engel, secondsPerJob);
        Fits fits = new(stand);
        Add("dense-sel", () => fits.Dense("sel", DenseRows));
        Add("dense-single", () => fits.Dense("sel", DenseRows, "--precision", "single"));
        Add("dense-local", () => fits.Dense("local", DenseRows, "--gamma=-0.5"));
        Add("dense-smd", () => fits.Dense("smd", DenseRows));
        Add("sel", () => fits.Cragg("sel", 100_000));
        Add("local", () => fits.Cragg("local", 100_000));
        Add("smd", () => fits.Cragg("smd", 500_000));
        Add("plane", () => fits.Linear("smd", 100_000, regressors: 2));
        Add("wages", fits.Wages);
        Add("parameters", () => fits.Linear("sel", 8000, regressors: 9));
        Add("bootstrap", () => fits.Cragg("smd", 20_000, "--bootstrap", "199"));
        Add("bootstrap-pairs", () => fits.Linear("smd", 5000, regressors: 4, "--bootstrap", "199"));
        Add("sls", () => fits.Sls(50_000, regressors: 5));
        Add("weakiv", () => fits.WeakIv(16_000, instruments: 8));
        Add("read", () => fits.Linear("iv", 500_000, regressors: 9, "--method", "ols"));

        Markdown.Headings("job", "rounds", "old", "new", "best ratio", "median ratio", "peak memory", "note");
        jobs.Run(only);
    }

    private void Compare(string job, string[] arguments, int seconds)
    {
        List<Timed> oldRuns = [];
        List<Timed> newRuns = [];
        Stopwatch clock = Stopwatch.StartNew();
        while (oldRuns.Count < LeastRounds || clock.Elapsed.TotalSeconds < seconds)
        {
            // Each goes first in every other round, so neither always finds the caches warm.
            bool oldFirst = oldRuns.Count % 2 == 0;
            if (oldFirst)
                oldRuns.Add(stand.Time(oldExecutable, arguments));
            newRuns.Add(stand.Time(newExecutable, arguments));
            if (!oldFirst)
                oldRuns.Add(stand.Time(oldExecutable, arguments));
        }

        bool sameAnswer = !arguments.Contains("--json") || SameAnswer(oldRuns[0].Json, newRuns[0].Json);
        Report(job, oldRuns, newRuns, sameAnswer);
    }

    private static void Report(string job, List<Timed> oldRuns, List<Timed> newRuns, bool sameAnswer)
    {
        Timed oldBest = oldRuns.MinBy(run => run.Seconds)!;
        Timed newBest = newRuns.MinBy(run => run.Seconds)!;
        double bestRatio = newBest.Seconds / oldBest.Seconds;

        // The two runs of a round share the machine's state, so their ratio is steadier than either time.
        double[] ratios = Columns.Of(oldRuns.Count, round => newRuns[round].Seconds / oldRuns[round].Seconds);
        double medianRatio = ratios.Quantiles(0.5)[0];

        // Noise can lift one of the two ratios. A real loss lifts both.
        List<string> notes = [];
        if (bestRatio > AllowedRatio && medianRatio > AllowedRatio)
            notes.Add("SLOWER");
        if (!sameAnswer)
            notes.Add("answers differ");

        Markdown.Row(
            job,
            $"{oldRuns.Count}",
            $"{oldBest.Seconds:G3} s",
            $"{newBest.Seconds:G3} s",
            $"{bestRatio:F3}",
            $"{medianRatio:F3}",
            $"{oldBest.Megabytes:F0} → {newBest.Megabytes:F0} MB",
            string.Join(", ", notes)
        );
    }

    // To the last digit: the criterion, and each estimate with its standard error.
    private static bool SameAnswer(JsonNode old, JsonNode current) => Answer(old).SequenceEqual(Answer(current));

    private static IEnumerable<double?> Answer(JsonNode result)
    {
        yield return (double?)result["criterion"];
        foreach (JsonNode? coefficient in result["coefficients"]?.AsArray() ?? [])
        {
            yield return (double?)coefficient!["estimate"];
            yield return (double?)coefficient["std_error"];
        }
    }
}
