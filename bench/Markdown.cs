namespace GpuEstim.Bench;

/// <summary>Prints a Markdown table, a row at a time.</summary>
internal static class Markdown
{
    public static void Headings(params string[] headings)
    {
        Row(headings);
        Row(Array.ConvertAll(headings, _ => "---"));
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
