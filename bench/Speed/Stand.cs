using System.Diagnostics;
using System.Globalization;
using System.Text;
using GpuEstim.Data;

namespace GpuEstim.Bench.Speed;

/// <summary>Times processes on generated files in a temporary folder. It needs GNU time, for the peak memory.</summary>
/// <param name="dataFolder">Where to keep the data files for later runs. By default they go with the rest.</param>
internal sealed class Stand(string? dataFolder = null) : IDisposable
{
    private const string GnuTime = "/usr/bin/time";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gpuestim-bench");

    /// <summary>The path of a file from bench/peers.</summary>
    public static string Peer(string file) => Path.Combine(AppContext.BaseDirectory, "peers", file);

    /// <summary>
    /// Each job's fastest run. They take turns, so that a slow spell of the machine falls on all alike.
    /// </summary>
    public static Timed[] InTurns(int rounds, params Func<Timed>[] jobs)
    {
        var fastest = new Timed[jobs.Length];
        for (int round = 0; round < rounds; round++)
        {
            for (int k = 0; k < jobs.Length; k++)
            {
                Timed run = jobs[k]();
                if (round == 0 || run.Seconds < fastest[k].Seconds)
                    fastest[k] = run;
            }
        }

        return fastest;
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    /// <summary>The path of a CSV file of that name, which is written the first time that it is asked for.</summary>
    public string Save(string name, Func<Table> make)
    {
        DirectoryInfo folder = dataFolder is null ? _folder : Directory.CreateDirectory(dataFolder);
        string path = Path.Combine(folder.FullName, name + ".csv");
        if (File.Exists(path))
            return path;

        // A run that is stopped must not leave half a file for the next.
        string unfinished = $"{path}.{Environment.ProcessId}.part";
        Write(make(), unfinished);
        File.Move(unfinished, path, overwrite: true);

        // The table may be gigabytes, which the timed processes need.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
        return path;
    }

    /// <summary>Runs a program once.</summary>
    /// <exception cref="NotSupportedException">It is not installed, or it failed.</exception>
    public Timed Time(string program, params string[] arguments)
    {
        if (!File.Exists(GnuTime))
            throw new NotSupportedException($"needs GNU time at {GnuTime}");

        string memoryFile = PathOf("memory");
        ProcessStartInfo start = new(GnuTime, ["-f", "%M", "-o", memoryFile, program, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Stopwatch clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = clock.Elapsed.TotalSeconds;

        if (process.ExitCode != 0)
        {
            string lastLine = errors.Result.Trim().Split('\n')[^1];
            throw new NotSupportedException($"{Path.GetFileName(program)} failed: {lastLine}");
        }

        double kilobytes = double.Parse(File.ReadAllText(memoryFile), CultureInfo.InvariantCulture);
        return new Timed(seconds, kilobytes / 1024, output);
    }

    /// <summary>The fastest of some runs of a gpuestim command, with its JSON.</summary>
    public Timed Fit(string executable, string[] arguments, int repeats = 1) =>
        InTurns(repeats, () => Time(executable, [.. arguments, "--json"]))[0];

    /// <summary>Compiles a C file from bench/peers, and returns the path of the program.</summary>
    public string Compile(string name, params string[] options)
    {
        string program = PathOf(name);
        if (!File.Exists(program))
            Time("cc", [Peer(name + ".c"), "-o", program, .. options]);
        return program;
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static void Write(Table table, string path)
    {
        using StreamWriter file = new(path, append: false, new UTF8Encoding(false), bufferSize: 1 << 16);
        file.WriteLine(string.Join(',', table.ColumnNames));
        Column[] columns = [.. table.Columns];
        for (int row = 0; row < table.RowCount; row++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                if (k > 0)
                    file.Write(',');
                file.Write(Cell(columns[k], row));
            }

            file.WriteLine();
        }
    }

    private static string Cell(Column column, int row)
    {
        double value = column.Values[row];
        return column.Levels is null ? $"{value:G9}" : column.Label(value);
    }
}
