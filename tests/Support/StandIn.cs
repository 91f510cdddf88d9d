using System.Diagnostics;

namespace GpuEstim.Tests.Support;

/// <summary>
/// Runs programs under the CUDA driver of tests/cuda-standin. A process finds its driver once, so these are always
/// other processes. A setting is named as in that folder's README, less its prefix: ("DEVICES", "2").
/// </summary>
internal static class StandIn
{
    private static readonly Lazy<string> Built = new(Build);

    /// <summary>Where the library is. Asking skips the test if it cannot be built.</summary>
    public static string Folder
    {
        get
        {
            bool canBuild = OperatingSystem.IsLinux() && Project.IsInstalled("gcc") && Project.IsInstalled("python3");
            TestEngines.Require(canBuild, "The CUDA stand-in needs Linux, gcc and python3.");
            return Built.Value;
        }
    }

    /// <summary>Runs the command line. The words must name the device, if it is to be used.</summary>
    public static Outcome Run(string[] words, params (string Name, string Value)[] settings) =>
        Start(words, settings).Finish();

    public static Process Start(string[] words, params (string Name, string Value)[] settings) =>
        Project.Start(Project.Executable, words, folder: null, Variables(settings));

    /// <summary>The environment in which any program finds the stand-in, with these settings.</summary>
    public static (string Name, string Value)[] Variables(params (string Name, string Value)[] settings)
    {
        List<(string, string)> variables = [("LD_LIBRARY_PATH", Folder)];
        foreach ((string name, string value) in settings)
            variables.Add(($"CUDA_STANDIN_{name}", value));
        return [.. variables];
    }

    /// <summary>How many lines of a log, written under the setting LOG, tell of an event such as "launch".</summary>
    public static int Count(string log, string happening, int? device = null)
    {
        string[] WordsOf(string line) => line.Split(' ');
        bool IsWanted(string[] words) =>
            words[2] == happening && (device is null || words.Contains($"device={device}"));
        return File.ReadLines(log).Select(WordsOf).Count(IsWanted);
    }

    // Beside the tests, so that translated kernels are kept from one run to the next.
    private static string Build()
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "cuda-standin");
        string script = Path.Combine(Project.Root, "tests", "cuda-standin", "build");
        Outcome outcome = Project.Start("sh", [script, folder]).Finish();
        Assert.True(outcome.Status == 0, outcome.Error);
        return folder;
    }
}
