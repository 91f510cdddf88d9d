using System.Text;
using GpuEstim.Cli.Output;

namespace GpuEstim.Cli.Journals;

/// <summary>Fits in columns: their estimates, how each was made, and their warnings.</summary>
internal sealed class JournalTable
{
    private const string Legend = "Standard errors in brackets. * p < 0.10, ** p < 0.05, *** p < 0.01.";
    private const string NotConverged = "It did not converge. Do not rely on its figures.";

    private readonly Grid _grid;

    private JournalTable(SavedFit[] fits, TableLayout layout, bool forSpreadsheet)
    {
        Fits = fits;
        Layout = layout;
        ForSpreadsheet = forSpreadsheet;
        _grid = new(["", .. layout.Headings]);
    }

    public SavedFit[] Fits { get; }

    public TableLayout Layout { get; }

    /// <summary>A spreadsheet would read (0.5) as −0.5 and a starred number as text, so it gets plain ones.</summary>
    public bool ForSpreadsheet { get; }

    /// <param name="fits">One for each column.</param>
    /// <param name="layout">What to show.</param>
    /// <param name="format">.csv, .md, .tex, or anything else for plain text.</param>
    public static string Write(SavedFit[] fits, TableLayout layout, string format)
    {
        JournalTable table = new(fits, layout, forSpreadsheet: format == ".csv");
        EstimateRows.AddTo(table);
        table._grid.AddRule();
        FactRows.AddTo(table);
        return format switch
        {
            ".csv" => table.WithWarningRows().AsCsv(),
            ".md" => table._grid.AsMarkdown() + table.Notes(Escape.ForMarkdown),
            ".tex" => table._grid.AsLatex() + table.Notes(note => "{\\footnotesize " + Escape.ForLatex(note) + "}"),
            _ => table._grid.AsText() + table.Notes(Escape.ForTerminal),
        };
    }

    /// <summary>Adds a row, unless no fit has anything to put in it.</summary>
    /// <param name="label">Its first cell.</param>
    /// <param name="cell">What a fit has, or null.</param>
    /// <param name="otherwise">Stands for null.</param>
    public void Row(string label, Func<SavedFit, string?> cell, string otherwise = "")
    {
        string?[] cells = Fits.Select(cell).ToArray();
        if (Array.Exists(cells, text => text is not null))
            _grid.Add([label, .. cells.Select(text => text ?? otherwise)]);
    }

    /// <summary>Whatever any fit has of something, each once and in the order first met.</summary>
    public IEnumerable<T> InAnyFit<T>(Func<SavedFit, IEnumerable<T>> items) => Fits.SelectMany(items).Distinct();

    private static string[] WarningsOf(SavedFit fit) => fit.Converged ? fit.Warnings : [NotConverged, .. fit.Warnings];

    // CSV has no place for notes but its cells.
    private Grid WithWarningRows()
    {
        int most = Fits.Max(fit => WarningsOf(fit).Length);
        for (int k = 0; k < most; k++)
            Row("Warning", fit => WarningsOf(fit).ElementAtOrDefault(k));
        return _grid;
    }

    private string Notes(Func<string, string> format)
    {
        List<string> notes = [];
        if (InAnyFit(fit => fit.Coefficients).Any(estimate => estimate.StdError > 0))
            notes.Add(Legend);
        foreach (string warning in InAnyFit(WarningsOf))
            notes.Add($"Warning for {HeadingsWith(warning)}: {warning}");

        StringBuilder text = new();
        foreach (string note in notes)
            text.Append('\n').Append(format(note)).Append('\n');
        return text.ToString();
    }

    private string HeadingsWith(string warning)
    {
        IEnumerable<string> headings = Layout.Headings.Where((_, k) => WarningsOf(Fits[k]).Contains(warning));
        return string.Join(", ", headings);
    }
}
