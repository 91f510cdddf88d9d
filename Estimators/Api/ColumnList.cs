namespace GpuEstim.Estimators.Api;

/// <summary>
/// Columns named in one text, with commas between them. A single column may have a comma in its name.
/// </summary>
internal static class ColumnList
{
    /// <summary>Every name that the text may mean, for a reader that has not seen the header yet.</summary>
    public static string[] Candidates(string text) => [text, .. Split(text)];

    /// <summary>The names that it means in a table.</summary>
    public static string[] In(Table table, string text)
    {
        bool isOneName = Spelling.Match(text, [.. table.ColumnNames]) is not null;
        string[] parts = Split(text);
        return isOneName || parts.Length == 0 ? [text] : parts;
    }

    private static string[] Split(string text) =>
        [.. text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Distinct()];
}
