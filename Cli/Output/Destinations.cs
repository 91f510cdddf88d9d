using System.Text;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Output;

/// <summary>Checks the files to be written, before any work is done.</summary>
/// <param name="inputs">Files and folders that must stay as they are; - is standard input.</param>
internal sealed class Destinations(string[] inputs)
{
    // On Linux this leads to the file that the shell redirected, if there is one.
    private const string StandardInput = "/dev/stdin";

    private readonly HashSet<string> _claimed = [];

    public static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    public static void WriteText(string path, string text) =>
        OutputFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <param name="files">An option that names files to write, or null if it was not given.</param>
    /// <param name="extensions">The endings that it takes; none for any.</param>
    public void Check(Setting? files, params string[] extensions)
    {
        if (files is null)
            return;
        foreach (string path in files.Texts)
        {
            CheckName(files.Flag, path, extensions);
            CheckPlace(files.Flag, path);
        }
    }

    private static void CheckName(Flag flag, string path, string[] extensions)
    {
        bool takesAny = extensions.Length == 0;
        string endings = takesAny ? "any name" : string.Join(", ", extensions);
        Require.That(
            path != "" && (takesAny || extensions.Contains(Extension(path))),
            "invalid_value",
            $"{flag.Name} goes by the file's ending, and '{path}' has none that it knows. Use {endings}."
        );
        Require.That(
            !path.StartsWith("--", StringComparison.Ordinal),
            "invalid_value",
            $"{flag.Name} needs a file name before {path}."
        );
    }

    private void CheckPlace(Flag flag, string path)
    {
        string resolved = Resolve(path);
        Require.That(
            !ResolvedInputs().Contains(resolved),
            "unwritable_file",
            $"{flag.Name} would overwrite the input '{path}'. Choose another name."
        );
        Require.That(
            !ResolvedInputs().Any(input => IsInside(resolved, input)),
            "unwritable_file",
            $"{flag.Name} would put '{path}' inside the input, which is a folder of data. Choose another place."
        );

        bool isFree = _claimed.Add(resolved);
        Require.That(isFree, "option_conflict", $"'{path}' is named for two outputs. Give each its own file.");
        Require.That(!Directory.Exists(path), "unwritable_file", $"'{path}' is a folder. Name a file.");
        Require.That(
            Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))),
            "unwritable_file",
            $"The folder of '{path}' does not exist. Create it, or choose another place."
        );
    }

    private static bool IsInside(string path, string folder)
    {
        string prefix = Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar;
        return path.StartsWith(prefix, StringComparison.Ordinal);
    }

    private IEnumerable<string> ResolvedInputs()
    {
        foreach (string input in inputs)
        {
            if (input == "-" && File.Exists(StandardInput))
                yield return Resolve(StandardInput);
            else if (input is not ("-" or ""))
                yield return Resolve(input);
        }
    }

    // One spelling for each file. Letter case is ignored where file systems usually ignore it.
    private static string Resolve(string path)
    {
        string resolved = OutputFile.Guard(path, () => FollowLinks(Path.GetFullPath(path)));
        return OperatingSystem.IsLinux() ? resolved : resolved.ToUpperInvariant();
    }

    // Any part of a path may be a link.
    private static string FollowLinks(string fullPath)
    {
        string? parent = Path.GetDirectoryName(fullPath);
        if (parent is null)
            return fullPath;
        if (Path.Exists(fullPath) && File.ResolveLinkTarget(fullPath, returnFinalTarget: true) is { } target)
            return FollowLinks(target.FullName);
        return Path.Combine(FollowLinks(parent), Path.GetFileName(fullPath));
    }
}
