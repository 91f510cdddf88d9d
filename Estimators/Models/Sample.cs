using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models;

/// <summary>The rows that a fit uses: those that meet the condition and miss no value, each repeated by its frequency.</summary>
/// <param name="Table">The columns in use, on those rows.</param>
/// <param name="Excluded">Rows that the condition left out.</param>
/// <param name="Dropped">Rows that met the condition, or could not be judged by it, and miss a value.</param>
/// <param name="MissingBy">How many of the dropped rows miss each column.</param>
internal sealed record Sample(
    Table Table,
    int Excluded,
    int Dropped,
    IReadOnlyList<(string Column, int Rows)> MissingBy
)
{
    public static Sample Select(Table table, IEnumerable<string> names, string? where, string? frequency)
    {
        Column[] used =
        [
            .. names
                .Concat(frequency is null ? [] : [frequency])
                .Select(name => table[name])
                .DistinctBy(column => column.Name),
        ];
        double[]? condition = where is null ? null : Graph.Evaluate(ExpressionParser.Parse(where, "condition"), table);
        int[] copies = new int[table.RowCount];
        int considered = 0;
        for (int i = 0; i < copies.Length; i++)
            considered += copies[i] = condition?[i] == 0 ? 0 : 1;

        List<(string, int)> missingBy = [];
        bool[] dropped = new bool[table.RowCount];
        void DropMissing(string name, double[] values)
        {
            int missing = 0;
            for (int i = 0; i < values.Length; i++)
            {
                if (double.IsNaN(values[i]) && copies[i] > 0)
                    (missing, dropped[i]) = (missing + 1, true);
            }

            if (missing > 0)
                missingBy.Add((name, missing));
        }

        Array.ForEach(used, column => DropMissing(column.Name, column.Values));
        if (condition is not null)
            DropMissing("--where", condition);

        double[]? counts = frequency is null ? null : table[frequency].Numbers();
        long total = 0;
        for (int i = 0; i < copies.Length; i++)
            total += copies[i] =
                dropped[i] || copies[i] == 0 ? 0
                : counts is null ? 1
                : Frequency(counts[i], frequency!, table, i);
        if (total > Limits.Rows)
            throw new InputException(
                $"The frequencies add up to more than {Limits.Rows:N0} rows, the limit. Check that '{frequency}' counts observations; it is not a sampling weight."
            );

        int droppedCount = dropped.Count(flag => flag);
        Sample sample = new(
            table.Select(used, Array.TrueForAll(copies, count => count == 1) ? null : Repeat(copies, (int)total)),
            table.RowCount - considered,
            droppedCount,
            missingBy
        );
        return total > 0
            ? sample
            : throw new InputException(
                table.RowCount == 0
                    ? "The data have no rows. Check that this is the right file."
                    : $"No rows are left of {table.RowCount:N0}: {sample.Excluded:N0} fail --where, and {droppedCount:N0} miss a value{sample.Causes}. Check the condition and the columns used."
            );
    }

    /// <summary>The columns behind the dropped rows, in brackets.</summary>
    public string Causes =>
        MissingBy.Count == 0
            ? ""
            : $" ({string.Join(", ", MissingBy.Select(cause => $"{cause.Column}: {Wording.Count(cause.Rows)}"))})";

    public static InputException TooFewRows(int rows, int parameters) =>
        new(
            $"There are {rows} usable rows for {parameters} parameters. Use more rows than parameters, or a smaller model."
        );

    private static int Frequency(double count, string column, Table table, int row) =>
        count >= 0 && count == Math.Floor(count)
            ? (int)Math.Min(count, Limits.Rows + 1)
            : throw new InputException(
                $"The frequency '{column}' is {Column.Format(count)} on {table.Locate(row)}. Frequencies count repeats, so use whole numbers from zero up."
            );

    private static int[] Repeat(int[] copies, int total)
    {
        int[] rows = new int[total];
        for (int i = 0, next = 0; i < copies.Length; next += copies[i++])
            rows.AsSpan(next, copies[i]).Fill(i);
        return rows;
    }
}
