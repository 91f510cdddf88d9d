namespace GpuEstim.Data.Formats;

/// <summary>Words what the reading libraries throw, which for a damaged file can be of almost any type.</summary>
internal static class LibraryFailure
{
    public static bool IsUnexplained(Exception failure) => failure is not (InputException or OutOfMemoryException);

    /// <param name="failure">What was thrown.</param>
    /// <param name="file">How the message names the file.</param>
    /// <param name="format">What its first bytes promised.</param>
    public static InputException Explain(Exception failure, string file, string format)
    {
        Exception root = failure.GetBaseException();
        string cause = FirstSentence(root.Message);
        if (root is DllNotFoundException or BadImageFormatException)
        {
            return new(
                "unreadable_file",
                $"The library that reads {format} does not load on this system: {cause}. Export the data as CSV.",
                failure
            );
        }

        return new(
            "malformed_file",
            $"{file} begins like {format}, but cannot be read: {cause}. Copy or export the data again.",
            failure
        );
    }

    private static string FirstSentence(string message)
    {
        // Native code wraps its words in the name of a C++ type.
        string words = message.Split("(message: '")[^1];
        return words.Split(['\r', '\n'])[0].Split(". ")[0].TrimEnd('.', '\'', ')', ' ');
    }
}
