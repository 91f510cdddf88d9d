using System.Text;
using GpuEstim.Cli.Commands;

namespace GpuEstim.Cli.Output;

/// <summary>Checks the files to be written before any work is done, and writes text to them.</summary>
internal static class Destinations
{
    // On Linux this leads to the file that the shell redirected, if there is one.
    private const string StandardInput = "/dev/stdin";

    public static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <param name="inputs">Files that must not be overwritten.</param>
    /// <param name="outputs">For each option: its files, and the extensions that it takes (none for any).</param>
    public static void Check(string[] inputs, params (string[] Paths, Flag Flag, string[] Extensions)[] outputs)
    {
        if (outputs.All(output => output.Paths.Length == 0))
            return;
        HashSet<string> read =

            [
                .. inputs
                    .Where(input => input != "" && (input != "-" || File.Exists(StandardInput)))
                    .Select(input => Resolve(input == "-" ? StandardInput : input)),
            ],
            written = [];
        foreach (
            (string path, Flag flag, string[] extensions) in outputs.SelectMany(output =>
                output.Paths.Select(path => (path, output.Flag, output.Extensions))
            )
        )
        {
            Estimator.Require(
                path.Length > 0 && (extensions.Length == 0 || extensions.Contains(Extension(path))),
                $"{flag.Name} goes by the file's ending, and '{path}' has none that it knows. Use {string.Join(", ", extensions.DefaultIfEmpty("any name"))}."
            );
            Estimator.Require(
                !path.StartsWith("--", StringComparison.Ordinal),
                $"{flag.Name} needs a file name before {path}."
            );
            Estimator.Require(
                !read.Contains(Resolve(path)),
                $"{flag.Name} would overwrite the input '{path}'. Choose another name."
            );
            Estimator.Require(
                written.Add(Resolve(path)),
                $"'{path}' is named for two outputs. Give each its own file."
            );
            Estimator.Require(!Directory.Exists(path), $"'{path}' is a folder. Name a file.");
            Estimator.Require(
                Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))),
                $"The folder of '{path}' does not exist. Create it, or choose another place."
            );
        }
    }

    public static void WriteText(string path, string text) =>
        OutputFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    // Follows links in every part of the path, and ignores letter case where file systems usually do.
    private static string Resolve(string path)
    {
        static string Follow(string full) =>
            Path.GetDirectoryName(full) is not { } parent ? full
            : Path.Exists(full) && File.ResolveLinkTarget(full, returnFinalTarget: true) is { } target
                ? Follow(target.FullName)
            : Path.Combine(Follow(parent), Path.GetFileName(full));
        string resolved = OutputFile.Guard(path, () => Follow(Path.GetFullPath(path)));
        return OperatingSystem.IsLinux() ? resolved : resolved.ToUpperInvariant();
    }
}
