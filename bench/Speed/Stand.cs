using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GpuEstim.Bench.Speed;

/// <summary>A whole process: its time, peak memory and output.</summary>
internal sealed record Timed(double Seconds, double Megabytes, string Output)
{
    public JsonNode Json => JsonNode.Parse(Output)!;

    /// <summary>The fit alone, without start-up and reading.</summary>
    public double FitSeconds => (double)Json["seconds"]!["estimate"]!;

    /// <summary>A number that the process printed after a word.</summary>
    public double After(string word) =>
        double.Parse(
            Output
                .Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .SkipWhile(token => token != word)
                .ElementAt(1),
            null
        );
}

/// <summary>Times processes on generated files. It needs GNU time, for the peak memory.</summary>
/// <param name="executable">A published gpuestim.</param>
/// <param name="limit">The C yardstick: given n, it prints the seconds of its "smd" and "sel" evaluations.</param>
/// <param name="cps">The CPS 1988 wage data, which the project may not hold.</param>
internal sealed class Stand(string executable, string? limit, string? cps) : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gpuestim-bench");
    private readonly Dictionary<int, Timed> _limits = [];

    public string Executable => executable;

    public string Cps => cps ?? throw new NotSupportedException("needs --cps");

    public static string Peer(string file) => Path.Combine(AppContext.BaseDirectory, "peers", file);

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public string Save(string name, Func<Table> make)
    {
        string path = PathOf(name + ".csv");
        if (File.Exists(path))
            return path;
        Table table = make();
        File.WriteAllLines(
            path,
            Enumerable
                .Range(0, table.RowCount)
                .Select(i => string.Join(',', table.Columns.Select(column => $"{column.Values[i]:G9}")))
                .Prepend(string.Join(',', table.ColumnNames))
        );
        return path;
    }

    /// <summary>The yardstick's best of three, measured once in a run for each size.</summary>
    public Timed Limit(int rows) =>
        _limits.TryGetValue(rows, out Timed? known)
            ? known
            : _limits[rows] = Time(1, limit ?? throw new NotSupportedException("needs --limit"), $"{rows}");

    public Timed Fit(int repeats, params string[] arguments) => Time(repeats, executable, [.. arguments, "--json"]);

    /// <summary>Each job's fastest run. They take turns, so that a slow spell of the machine falls on all alike.</summary>
    public static Timed[] InTurns(int rounds, params Func<Timed>[] jobs) =>
        [
            .. Enumerable
                .Range(0, rounds)
                .SelectMany(_ => jobs.Select(job => job()).Index())
                .GroupBy(run => run.Index, run => run.Item)
                .Select(runs => runs.MinBy(run => run.Seconds)!),
        ];

    /// <summary>The fastest of some runs.</summary>
    public Timed Time(int repeats, string program, params string[] arguments) => InTurns(repeats, () =>
        {
            string memory = PathOf("memory");
            Stopwatch clock = Stopwatch.StartNew();
            using Process process = Process.Start(
                new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", memory, program, .. arguments])
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? new Timed(clock.Elapsed.TotalSeconds, double.Parse(File.ReadAllText(memory), null) / 1024, output)
                : throw new NotSupportedException(
                    $"{Path.GetFileName(program)} failed: {errors.Result.Trim().Split('\n')[^1]}"
                );
        })[0];

    public void Dispose() => _folder.Delete(recursive: true);
}
