using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Support;

internal sealed record Outcome(int Status, string Output, string Error)
{
    public JsonNode Json =>
        Status is 0 or 3 ? JsonNode.Parse(Output)! : throw new InvalidOperationException($"Exit {Status}: {Error}");
}

/// <summary>The checkout's files, and ways to run its command.</summary>
internal static class Project
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "gpuestim.exe" : "gpuestim");

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    public static string Fixture(string name) => Path.Combine(Root, "tests", "Fixtures", name);

    public static Table Data(string name) => Table.Read(Example(name + ".csv"));

    /// <summary>Runs the command in this process. A bare file name among the examples is taken from there.</summary>
    public static Outcome Run(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        int status = Cli.CommandLine.Run([.. arguments.Select(Locate)], new(output, error, () => false));
        return new(status, output.ToString(), error.ToString());
    }

    /// <summary>Splits a command at spaces outside double quotes.</summary>
    public static string[] Words(string command) =>
        [
            .. command
                .Split('"')
                .SelectMany((part, k) => k % 2 == 1 ? [part] : part.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(Locate),
        ];

    public static Process Start(
        string program,
        IEnumerable<string> arguments,
        string? folder = null,
        params (string Name, string Value)[] environment
    )
    {
        ProcessStartInfo start = new(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Root,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    /// <summary>Waits for a process. One that hangs is killed, and fails the test.</summary>
    public static Outcome Finish(this Process process, byte[]? input = null)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(),
                error = process.StandardError.ReadToEndAsync();
            process.StandardInput.BaseStream.Write(input ?? []);
            process.StandardInput.Close();
            bool ended = process.WaitForExit(TimeSpan.FromMinutes(5));
            if (!ended)
                process.Kill(entireProcessTree: true);
            Assert.True(ended, "The process hung.");
            return new(process.ExitCode, output.Result, error.Result);
        }
    }

    public static bool IsInstalled(string program) =>
        Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, program)));

    private static string Locate(string word) =>
        word.EndsWith(".csv", StringComparison.Ordinal) && File.Exists(Example(word)) ? Example(word) : word;

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Directory.Packages.props"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder)!);
}

/// <summary>A folder that is deleted with its test.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("gpuestim").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
