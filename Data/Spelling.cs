namespace GpuEstim.Data;

/// <summary>Matches the names that users type.</summary>
internal static class Spelling
{
    private const int MostListed = 12;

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
        string? nearest = names.MinBy(name => Distance(typed, name));
        return nearest is not null && Distance(typed, nearest) <= Math.Max(1, (typed.Length + 1) / 3)
            ? $"Did you mean '{nearest}'?"
            : $"Choose from: {string.Join(", ", names.Take(MostListed).Select(Shorten))}{(names.Count > MostListed ? $" and {names.Count - MostListed} more" : "")}.";
    }

    public static string Shorten(string text) =>
        string.Concat((text.Length > 60 ? text[..60] + "…" : text).Select(c => char.IsControl(c) ? ' ' : c));

    // Edits, with a swap of neighbours counted as one.
    private static int Distance(string a, string b)
    {
        (a, b) = (Shorten(a).ToUpperInvariant(), Shorten(b).ToUpperInvariant());
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1,
                            cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }
}
