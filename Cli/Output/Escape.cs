using System.Globalization;
using System.Text;

namespace GpuEstim.Cli.Output;

/// <summary>Keeps a user's text as text in each format.</summary>
internal static class Escape
{
    /// <summary>Control characters in a name could move a terminal's cursor, or break a row in two.</summary>
    public static string ForTerminal(string text)
    {
        char[] characters = text.ToCharArray();
        for (int at = 0; at < characters.Length; at++)
        {
            if (char.IsControl(characters[at]))
                characters[at] = ' ';
        }

        return new(characters);
    }

    /// <summary>A spreadsheet would run a cell that begins like a formula, so an apostrophe goes before it.</summary>
    public static string ForCsv(string text)
    {
        bool beginsLikeFormula = text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
        if (beginsLikeFormula && !IsNumber(text))
            text = "'" + text;

        bool needsQuotes = text.Any(c => c is ',' or ';' or '"' || char.IsControl(c));
        if (!needsQuotes)
            return text;
        return '"' + text.Replace("\"", "\"\"", StringComparison.Ordinal) + '"';
    }

    public static string ForMarkdown(string text) => Replaced(text, InMarkdown);

    public static string ForLatex(string text)
    {
        string escaped = Replaced(text, InLatex);

        // LaTeX would join the hyphens of an option into one dash.
        while (escaped.Contains("--", StringComparison.Ordinal))
            escaped = escaped.Replace("--", "-{}-", StringComparison.Ordinal);
        return escaped;
    }

    public static bool IsNumber(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value);

    private static string Replaced(string text, Func<char, string> replace)
    {
        StringBuilder escaped = new();
        foreach (char character in ForTerminal(text))
            escaped.Append(replace(character));
        return escaped.ToString();
    }

    private static string InMarkdown(char c) =>
        c switch
        {
            '<' => "&lt;",
            '>' => "&gt;",
            '&' => "&amp;",
            '\\' or '`' or '*' or '_' or '[' or ']' or '|' or '~' or '$' => $"\\{c}",
            _ => c.ToString(),
        };

    private static string InLatex(char c) =>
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
        };
}
