using System.Text;

namespace GpuEstim.Cli.Output;

/// <summary>Rows of text under a heading, in four formats. Whatever a cell holds stays text in each.</summary>
/// <param name="heading">The first row.</param>
/// <param name="leftAligned">How many columns, from the first, are words rather than numbers.</param>
internal sealed class Grid(string[] heading, int leftAligned = 1)
{
    // Null stands for a rule.
    private readonly List<string[]?> _rows = [heading, null];

    private IEnumerable<string[]> Cells => _rows.OfType<string[]>();

    public void Add(params string[] row) => _rows.Add(row);

    public void AddRule() => _rows.Add(null);

    /// <summary>Control characters in a name could move a terminal's cursor, or break a row in two.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    /// <summary>A spreadsheet would run a cell that begins like a formula, so an apostrophe goes in front of it.</summary>
    public static string CsvCell(string text)
    {
        bool isNumber =
            double.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value);
        text = text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !isNumber ? "'" + text : text;
        return text.Any(c => c is ',' or ';' or '"' || char.IsControl(c))
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }

    public static string Latex(string text) =>
        string.Concat(
            Printable(text)
                .Select(c =>
                    c switch
                    {
                        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
                        '[' or ']' or '*' => $"{{{c}}}",
                        '\\' => "\\textbackslash{}",
                        '^' => "\\textasciicircum{}",
                        '~' => "\\textasciitilde{}",
                        '<' => "\\textless{}",
                        '>' => "\\textgreater{}",
                        '|' => "\\textbar{}",
                        _ => c.ToString(),
                    }
                )
        );

    public static string Markdown(string text) =>
        string.Concat(
            Printable(text)
                .Select(c =>
                    c switch
                    {
                        '<' => "&lt;",
                        '>' => "&gt;",
                        '&' => "&amp;",
                        '\\' or '`' or '*' or '_' or '[' or ']' or '|' or '~' or '$' => $"\\{c}",
                        _ => c.ToString(),
                    }
                )
        );

    public string AsText()
    {
        int[] widths = Widths(Printable);
        return Lines(row =>
            row is null
                ? new string('-', widths.Sum() + 2 * (widths.Length - 1))
                : string.Join("  ", Padded(row, Printable, widths)).TrimEnd()
        );
    }

    public string AsCsv() => Lines(row => row is null ? null : string.Join(',', row.Select(CsvCell)));

    public string AsMarkdown()
    {
        int[] widths = Array.ConvertAll(Widths(Markdown), width => Math.Max(width, 3));
        string rule =
            $"| {string.Join(" | ", widths.Select((width, c) => c < leftAligned ? new string('-', width) : new string('-', width - 1) + ":"))} |";
        return Lines(row =>
            row is null
                ? null
                : $"| {string.Join(" | ", Padded(row, Markdown, widths))} |"
                    + (ReferenceEquals(row, heading) ? "\n" + rule : "")
        );
    }

    /// <summary>A tabular that needs no package. In the columns of numbers, minus signs and stars are set as mathematics.</summary>
    public string AsLatex(IEnumerable<string> notes)
    {
        string Cell(string text, int c) =>
            c >= leftAligned
            && double.TryParse(text.TrimEnd('*'), System.Globalization.CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
                ? text.TrimEnd('*').Replace("-", "$-$", StringComparison.Ordinal)
                    + (text.EndsWith('*') ? $"$^{{{text[text.TrimEnd('*').Length..]}}}$" : "")
                : Latex(text);
        return $"\\begin{{tabular}}{{{new string('l', leftAligned)}{new string('c', heading.Length - leftAligned)}}}\n\\hline\n"
            + Lines(row => row is null ? "\\hline" : string.Join(" & ", row.Select(Cell)) + " \\\\")
            + "\\hline\n\\end{tabular}\n"
            + string.Concat(notes.Select(note => $"\n{{\\footnotesize {Latex(note)}}}\n"));
    }

    private int[] Widths(Func<string, string> escape) =>
        [.. heading.Select((_, c) => Cells.Max(row => escape(row[c]).Length))];

    private IEnumerable<string> Padded(string[] row, Func<string, string> escape, int[] widths) =>
        row.Select((cell, c) => c < leftAligned ? escape(cell).PadRight(widths[c]) : escape(cell).PadLeft(widths[c]));

    private string Lines(Func<string[]?, string?> line) =>
        _rows
            .Select(line)
            .OfType<string>()
            .Aggregate(new StringBuilder(), (text, next) => text.Append(next).Append('\n'))
            .ToString();
}
