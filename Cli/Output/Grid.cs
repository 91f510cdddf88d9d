using System.Text;

namespace GpuEstim.Cli.Output;

/// <summary>Rows of text under a heading, in four formats. Whatever a cell holds stays text in each.</summary>
/// <param name="heading">The first row.</param>
/// <param name="leftAligned">How many columns, from the first, are words rather than numbers.</param>
internal sealed class Grid(string[] heading, int leftAligned = 1)
{
    private const string Gap = "  ";
    private const int LeastMarkdownWidth = 3;

    // Null stands for a rule.
    private readonly List<string[]?> _rows = [heading, null];

    /// <summary>A row that is shorter than the heading ends in empty cells.</summary>
    public void Add(params ReadOnlySpan<string> cells)
    {
        string[] row = new string[heading.Length];
        Array.Fill(row, "");
        cells.CopyTo(row);
        _rows.Add(row);
    }

    public void AddRule() => _rows.Add(null);

    public string AsText()
    {
        int[] widths = Widths(Escape.ForTerminal, least: 0);
        string rule = new('-', widths.Sum() + Gap.Length * (widths.Length - 1));
        StringBuilder text = new();
        foreach (string[]? row in _rows)
        {
            string line = row is null ? rule : string.Join(Gap, Padded(row, Escape.ForTerminal, widths));
            text.Append(line.TrimEnd()).Append('\n');
        }

        return text.ToString();
    }

    public string AsCsv()
    {
        StringBuilder text = new();
        foreach (string[] row in _rows.OfType<string[]>())
            text.AppendJoin(',', Array.ConvertAll(row, Escape.ForCsv)).Append('\n');
        return text.ToString();
    }

    public string AsMarkdown()
    {
        int[] widths = Widths(Escape.ForMarkdown, LeastMarkdownWidth);
        string[] alignments = new string[widths.Length];
        for (int c = 0; c < widths.Length; c++)
            alignments[c] = new string('-', widths[c] - 1) + (c < leftAligned ? '-' : ':');

        StringBuilder text = new();
        void Line(string[] cells) => text.Append("| ").AppendJoin(" | ", cells).Append(" |\n");
        Line(Padded(heading, Escape.ForMarkdown, widths));
        Line(alignments);
        foreach (string[] row in _rows.Skip(1).OfType<string[]>())
            Line(Padded(row, Escape.ForMarkdown, widths));
        return text.ToString();
    }

    /// <summary>A tabular that needs no package.</summary>
    public string AsLatex()
    {
        string alignments = new string('l', leftAligned) + new string('c', heading.Length - leftAligned);
        StringBuilder text = new("\\begin{tabular}{" + alignments + "}\n\\hline\n");
        foreach (string[]? row in _rows)
        {
            if (row is null)
                text.Append("\\hline\n");
            else
                text.AppendJoin(" & ", row.Select(LatexCell)).Append(" \\\\\n");
        }

        return text.Append("\\hline\n\\end{tabular}\n").ToString();
    }

    // A number's minus sign and stars are set as mathematics.
    private string LatexCell(string text, int column)
    {
        string number = text.TrimEnd('*');
        if (column < leftAligned || !Escape.IsNumber(number))
            return Escape.ForLatex(text);

        string stars = text[number.Length..];
        string signed = Escape.ForTerminal(number).Replace("-", "$-$", StringComparison.Ordinal);
        return stars == "" ? signed : signed + "$^{" + stars + "}$";
    }

    private int[] Widths(Func<string, string> escape, int least)
    {
        int[] widths = new int[heading.Length];
        for (int c = 0; c < widths.Length; c++)
        {
            widths[c] = least;
            foreach (string[]? row in _rows)
            {
                if (row is not null)
                    widths[c] = Math.Max(widths[c], escape(row[c]).Length);
            }
        }

        return widths;
    }

    private string[] Padded(string[] row, Func<string, string> escape, int[] widths)
    {
        string[] cells = Array.ConvertAll(row, escape.Invoke);
        for (int c = 0; c < cells.Length; c++)
            cells[c] = c < leftAligned ? cells[c].PadRight(widths[c]) : cells[c].PadLeft(widths[c]);
        return cells;
    }
}
