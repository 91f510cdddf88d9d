namespace GpuEstim.Estimators.Models;

/// <summary>The options that decide which rows a fit uses, and how much each counts.</summary>
internal sealed record RowChoice
{
    /// <summary>The columns that other options name. A row that misses one of them is dropped.</summary>
    public IEnumerable<string> Columns { get; init; } = [];

    public string? Where { get; init; }

    public string? Frequency { get; init; }

    public string? Weights { get; init; }

    public string? Time { get; init; }

    public string? Panel { get; init; }

    /// <summary>The variance follows <see cref="Time"/>.</summary>
    public bool HasHac { get; init; }

    /// <summary>Copy each row as often as its frequency says. False gives <see cref="Sample.Frequencies"/>.</summary>
    public bool RepeatRows { get; init; } = true;
}

/// <summary>The rows that a fit uses. Each row left out counts once, whatever its frequency.</summary>
/// <param name="Table">The columns in use, on those rows.</param>
internal sealed record Sample(Table Table)
{
    /// <summary>Rows that the condition left out.</summary>
    public int Excluded { get; init; }

    /// <summary>Rows that met the condition, or could not be judged by it, and miss a value.</summary>
    public int Dropped { get; init; }

    /// <summary>Complete rows that were left out for a weight of zero.</summary>
    public int ZeroWeights { get; init; }

    /// <summary>Rows that were left out for being alone in a level of an absorbed effect.</summary>
    public int Singletons { get; init; }

    /// <summary>A positive weight for each row, if a column of weights was named.</summary>
    public double[]? Weights { get; init; }

    /// <summary>A positive count for each row, if rows have frequencies and were not repeated.</summary>
    public double[]? Frequencies { get; init; }

    /// <summary>What the user should know of the rows, and of how the model was read.</summary>
    public IReadOnlyList<Phrase> Notes { get; init; } = [];

    public IReadOnlyList<Message> Warnings { get; init; } = [];

    public static Sample Select(Table table, Model model, RowChoice choice)
    {
        Sample rows = new RowSelection(table, model.ColumnNames, choice).Select(model.Effects);
        return model.Interpret(rows);
    }

    public static InputException TooFewRows(int rows, int parameters) =>
        new(
            "too_few_rows",
            $"There are {rows} usable rows for {parameters} parameters. "
                + $"Use more rows than parameters, or a smaller model."
        );
}
