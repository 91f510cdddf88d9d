namespace GpuEstim.Data;

/// <summary>Recognises a lack of memory, and words one that comes while a file is read.</summary>
internal static class MemoryShortage
{
    private const string Code = "out_of_memory";
    private const string Remedy = "Use fewer columns, a sample of the rows, or a machine with more memory.";

    // A cell is held twice while its column is built, and so is the number of its line.
    private const int BytesPerCell = 2 * sizeof(double);
    private const int BytesPerRow = 2 * sizeof(int);

    /// <summary>The bytes that this process may use.</summary>
    public static double Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>The same in words.</summary>
    public static Phrase Allowance => Size(Available);

    public static bool Caused(Exception failure) => Holds<OutOfMemoryException>(failure);

    /// <summary>Threads, type initialisers and other libraries wrap the runtime's exception in their own.</summary>
    public static bool Holds<TCause>(Exception failure)
        where TCause : Exception =>
        failure switch
        {
            TCause => true,
            AggregateException several => several.InnerExceptions.Any(Holds<TCause>),
            _ => failure.InnerException is { } inner && Holds<TCause>(inner),
        };

    /// <param name="rows">How many the file has, or a guess.</param>
    /// <param name="columns">How many are in use.</param>
    /// <param name="failure">What the runtime threw.</param>
    public static InputException Of(long rows, int columns, Exception failure)
    {
        double needed = (double)rows * ((long)columns * BytesPerCell + BytesPerRow);
        return new(
            Code,
            $"Memory ran out. Reading {Wording.Count(columns, "column")} of about {rows:N0} rows needs about "
                + $"{Size(needed)}, or more if they hold text, and the whole run may use {Allowance}. {Remedy}",
            failure
        );
    }

    public static Message OfUnknownSize() =>
        new(Code, $"Memory ran out. Reading the file needs more than the {Allowance} that it may use. {Remedy}");

    public static Phrase Size(double bytes)
    {
        const double Megabyte = 1 << 20;
        const double Gigabyte = 1 << 30;
        if (bytes < Gigabyte)
            return $"{Math.Ceiling(bytes / Megabyte):N0} MB";
        return $"{bytes / Gigabyte:N1} GB";
    }
}
