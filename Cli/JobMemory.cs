using GpuEstim.Estimators.Models;

namespace GpuEstim.Cli;

/// <summary>Tells a job that ran out of memory about how much it needs. The runtime does not say.</summary>
internal static class JobMemory
{
    // A fit holds about this many doubles for each row, and this many more for each column of its model.
    // docs/results.md gives the measurements.
    private const double DoublesPerRow = 70;
    private const double DoublesPerRowAndColumn = 4;

    // Enough to meet nearly every level of a factor.
    private const int SampledRows = 3000;

    /// <summary>An overflow counts too: it comes of asking for an array longer than any can be.</summary>
    public static bool RanOut(Exception failure) =>
        MemoryShortage.Caused(failure) || MemoryShortage.Holds<OverflowException>(failure);

    public static InputException InReading(string path, ReadOptions reading, Exception cause)
    {
        // A pipe has no length, and cannot be read again.
        bool isStored = Directory.Exists(path) || (File.Exists(path) && new FileInfo(path).Length > 0);
        if (!isStored || OrNull(() => Tables.Read(path, reading with { Columns = [] }).RowCount) is not { } rows)
            return OfUnknownSize(cause);

        int columns = reading.Columns?.Distinct().Count() ?? 1;
        return OfSize(rows, columns, cause);
    }

    public static InputException InFitting(Table table, Model model, Exception cause)
    {
        int columns = OrNull(() => ColumnsOf(model, CompleteSample(table))) ?? table.Columns.Count;
        return OfSize(table.RowCount, columns, cause);
    }

    public static InputException OfUnknownSize(Exception cause) =>
        Shortage($"It needs more than the {MemoryShortage.Allowance} that this process may use.", cause);

    private static InputException OfSize(int rows, int columns, Exception cause)
    {
        double needed = sizeof(double) * (double)rows * (DoublesPerRow + DoublesPerRowAndColumn * columns);

        // Then something else took the memory, such as frequencies, or the array that was too long.
        if (needed <= MemoryShortage.Available)
            return OfUnknownSize(cause);

        string job = $"{Wording.Rows(rows)} and {Wording.Count(columns, "column")}";
        Phrase size = MemoryShortage.Size(needed);
        return Shortage($"With {job} it needs about {size}, and may use {MemoryShortage.Allowance}.", cause);
    }

    private static InputException Shortage(Phrase figures, Exception cause) =>
        new(
            "out_of_memory",
            $"The job does not fit in memory. {figures} Use a file of fewer rows, a smaller model, or more memory.",
            cause
        );

    // A factor counts once for each level.
    private static int ColumnsOf(Model model, Table sample)
    {
        if (model is not FormulaModel formula)
        {
            BoundModel bound = model.Bind(sample, exact: []);
            return sample.Columns.Count + bound.ParameterCount * bound.MomentCount;
        }

        LinearDesign design = formula.Linear(sample, exact: []);
        int ofEquation = 1 + design.Regressors.Names.Length + design.Controls.Names.Length;
        return Math.Max(ofEquation, sample.Columns.Count);
    }

    private static Table CompleteSample(Table table)
    {
        int step = Math.Max(1, table.RowCount / SampledRows);
        List<int> rows = [];
        for (int row = 0; row < table.RowCount; row += step)
        {
            if (table.Columns.All(column => !double.IsNaN(column.Values[row])))
                rows.Add(row);
        }

        return table.Select(table.Columns, rows.ToArray());
    }

    // Counting may run out of memory too, or find that the model does not suit a sample of the rows.
    private static int? OrNull(Func<int> count)
    {
        // The runtime may crash if it is asked for more while what the job left behind still fills the heap.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        try
        {
            return count();
        }
        catch (Exception)
        {
            return null;
        }
    }
}
