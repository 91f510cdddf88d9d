namespace GpuEstim.Data;

/// <summary>Writes files whole or not at all.</summary>
internal static class OutputFile
{
    /// <summary>Writes beside the target and then renames, so no reader ever sees part of the file.</summary>
    public static void Write(string path, Action<Stream> write) => Guard(path, () =>
        {
            string full = Path.GetFullPath(path),
                partial = Path.Combine(
                    Path.GetDirectoryName(full) ?? "",
                    $".{Path.GetFileName(full)}.{Path.GetRandomFileName()}"
                );
            try
            {
                using (FileStream stream = new(partial, FileMode.CreateNew))
                {
                    write(stream);
                    stream.Flush(flushToDisk: true);
                }

                File.Move(partial, full, overwrite: true);
                return true;
            }
            finally
            {
                if (File.Exists(partial))
                    File.Delete(partial);
            }
        });

    public static T Guard<T>(string path, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                failure is DirectoryNotFoundException
                    ? $"The folder of '{path}' does not exist. Create it, or choose another place."
                    : $"Cannot use '{path}': {failure.Message.TrimEnd('.')}. Choose a file that you may write, on a disk with room.",
                failure
            );
        }
    }
}
