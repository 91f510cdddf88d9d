namespace GpuEstim.Cli.Options;

/// <summary>The options that say what to print and write. They are the command line's own.</summary>
internal static class OutputFlags
{
    public static readonly Flag Json = new("--json", null, "Print one JSON object in place of the table.");

    public static readonly Flag File = new(
        "--output",
        "FILE",
        "Also write the result as .json, .csv, .md or .tex. Repeat for more."
    );

    public static readonly Flag Plot = new("--plot", "FILE", "Draw the method's figure as .png or .svg.");

    public static readonly Flag SaveRows = new(
        "--save-rows",
        "FILE",
        "Write fitted values, residuals and the like for each row as .csv."
    );

    public static readonly Flag Predict = new("--predict", "FILE", "Predict the outcome for the rows of another file.");
}
