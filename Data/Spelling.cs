namespace GpuEstim.Data;

/// <summary>Matches the names that users type.</summary>
internal static class Spelling
{
    private const int MostListed = 12;
    private const int LongestShown = 60;

    /// <summary>The name itself, or the only one that differs from it in letter case alone; else null.</summary>
    public static string? Match(string typed, IReadOnlyCollection<string> names)
    {
        if (names.Contains(typed))
            return typed;
        string[] alike = [.. names.Where(name => name.Equals(typed, StringComparison.OrdinalIgnoreCase)).Distinct()];
        return alike.Length == 1 ? alike[0] : null;
    }

    /// <summary>A sentence that offers the nearest name, or lists them if none is near.</summary>
    public static string Suggest(string typed, IReadOnlyCollection<string> names)
    {
        // About one slip in three letters.
        int mostEdits = Math.Max(1, (typed.Length + 1) / 3);
        string? nearest = names.MinBy(name => Distance(typed, name));
        if (nearest is not null && Distance(typed, nearest) <= mostEdits)
            return $"Did you mean '{nearest}'?";

        string listed = string.Join(", ", names.Take(MostListed).Select(Shorten));
        string rest = names.Count > MostListed ? $" and {names.Count - MostListed} more" : "";
        return $"Choose from: {listed}{rest}.";
    }

    /// <summary>A user's text, made fit for one line of a message.</summary>
    public static string Shorten(string text)
    {
        string shown = text.Length > LongestShown ? text[..LongestShown] + "…" : text;
        return string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c));
    }

    // Edits, with a swap of neighbours counted as one.
    private static int Distance(string typed, string name)
    {
        string a = Shorten(typed).ToUpperInvariant();
        string b = Shorten(name).ToUpperInvariant();

        // The edits that turn the first i letters of a into the first j of b.
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
            cost[i, 0] = i;
        for (int j = 0; j <= b.Length; j++)
            cost[0, j] = j;

        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int addOrDrop = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                int replace = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(addOrDrop, replace);
                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }
}
