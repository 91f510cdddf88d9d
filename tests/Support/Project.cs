using System.Diagnostics;

namespace GpuEstim.Tests.Support;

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
        using StringWriter output = new();
        using StringWriter error = new();
        Cli.Terminal terminal = new(output, error, IsInteractive: () => false);
        int status = Cli.CommandLine.Run(Array.ConvertAll(arguments, Locate), terminal);
        return new(status, output.ToString(), error.ToString());
    }

    /// <summary>Splits a command at spaces outside double quotes.</summary>
    public static string[] Words(string command)
    {
        List<string> words = [];
        bool isQuoted = false;
        foreach (string part in command.Split('"'))
        {
            if (isQuoted)
                words.Add(part);
            else
                words.AddRange(part.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            isQuoted = !isQuoted;
        }

        return words.Select(Locate).ToArray();
    }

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
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> error = process.StandardError.ReadToEndAsync();
            process.StandardInput.BaseStream.Write(input ?? []);
            process.StandardInput.Close();
            bool ended = process.WaitForExit(TimeSpan.FromMinutes(5));
            if (!ended)
                process.Kill(entireProcessTree: true);
            Assert.True(ended, "The process hung.");
            return new(process.ExitCode, output.Result, error.Result);
        }
    }

    public static bool IsInstalled(string program)
    {
        string[] folders = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator);
        return folders.Any(folder => File.Exists(Path.Combine(folder, program)));
    }

    private static string Locate(string word) =>
        word.EndsWith(".csv", StringComparison.Ordinal) && File.Exists(Example(word)) ? Example(word) : word;

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Directory.Packages.props"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder)!);
}
