namespace GpuEstim.Data;

/// <summary>Words a lack of memory while a file is read.</summary>
internal static class MemoryShortage
{
    private const string Code = "out_of_memory";
    private const string Remedy = "Use fewer columns, a sample of the rows, or a machine with more memory.";

    // A cell is held twice while its column is built, and so is the number of its line.
    private const int BytesPerCell = 2 * sizeof(double);
    private const int BytesPerRow = 2 * sizeof(int);

    public static bool Caused(Exception failure) =>
        failure is OutOfMemoryException or AggregateException { InnerException: OutOfMemoryException };

    /// <param name="rows">How many the file has, or a guess.</param>
    /// <param name="columns">How many are in use.</param>
    /// <param name="failure">What the runtime threw.</param>
    public static InputException Of(long rows, int columns, Exception failure)
    {
        double needed = (double)rows * ((long)columns * BytesPerCell + BytesPerRow);
        return new(
            Code,
            $"Memory ran out. Reading {Wording.Count(columns, "column")} of about {rows:N0} rows needs about "
                + $"{Size(needed)}, or more if they hold text, and the whole run may use {Size(Available)}. {Remedy}",
            failure
        );
    }

    public static Message OfUnknownSize() =>
        new(Code, $"Memory ran out. Reading the file needs more than the {Size(Available)} that it may use. {Remedy}");

    private static double Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private static Phrase Size(double bytes)
    {
        const double Megabyte = 1 << 20;
        const double Gigabyte = 1 << 30;
        if (bytes < Gigabyte)
            return $"{Math.Ceiling(bytes / Megabyte):N0} MB";
        return $"{bytes / Gigabyte:N1} GB";
    }
}
