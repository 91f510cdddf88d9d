namespace GpuEstim.Data;

/// <summary>Writes files whole or not at all.</summary>
internal static class OutputFile
{
    /// <summary>Writes beside the target and then renames, so no reader ever sees part of the file.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        try
        {
            WriteAndRename(Path.GetFullPath(path), write);
        }
        catch (Exception failure) when (IsAboutFiles(failure))
        {
            throw Explain(path, failure);
        }
    }

    /// <summary>Does something with a file that is to be written, and words any failure.</summary>
    public static T Guard<T>(string path, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (IsAboutFiles(failure))
        {
            throw Explain(path, failure);
        }
    }

    private static void WriteAndRename(string target, Action<Stream> write)
    {
        string folder = Path.GetDirectoryName(target) ?? "";
        string partial = Path.Combine(folder, $".{Path.GetFileName(target)}.{Path.GetRandomFileName()}");
        try
        {
            using (FileStream stream = new(partial, FileMode.CreateNew))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(partial, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    private static bool IsAboutFiles(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentException;

    private static InputException Explain(string path, Exception failure)
    {
        if (failure is DirectoryNotFoundException)
        {
            return new(
                "unwritable_file",
                $"The folder of '{path}' does not exist. Create it, or choose another place.",
                failure
            );
        }

        string cause = failure.Message.TrimEnd('.');
        return new(
            "unwritable_file",
            $"Cannot use '{path}': {cause}. Choose a file that you may write, on a disk with room.",
            failure
        );
    }
}
