using System.IO.Enumeration;
using GpuEstim.Cli.Options;

namespace GpuEstim.Cli.Journals;

/// <summary>Reads the options that choose a table's rows and label them.</summary>
internal static class RowChoices
{
    /// <summary>The coefficients to show. Those that are kept come in the order in which they are asked for.</summary>
    public static string[] Shown(string[] names, Setting? keep, Setting? drop)
    {
        IEnumerable<string> kept = keep is null ? names : Matching(keep, names);
        IEnumerable<string> dropped = drop is null ? [] : Matching(drop, names);
        return kept.Except(dropped).ToArray();
    }

    /// <summary>From items of the form NAME=TEXT. Either part may hold an equals sign of its own.</summary>
    public static Dictionary<string, string> Labels(Setting items, SavedFit[] fits)
    {
        string[] names = fits.SelectMany(NamesToLabel).Distinct().ToArray();
        Dictionary<string, string> labels = [];
        foreach (string item in items.Texts)
        {
            if (!item.Contains('='))
                throw items.Invalid(item, "NAME=TEXT, as in \"educ=Years of schooling\"");

            bool BeginsItem(string name) => item.StartsWith(name + "=", StringComparison.Ordinal);
            string? longest = names.Where(BeginsItem).MaxBy(name => name.Length);
            if (longest is null)
                throw Unknown(items.Flag, item.Split('=')[0], names);

            bool isNew = labels.TryAdd(longest, item[(longest.Length + 1)..]);
            Require.That(isNew, "option_conflict", $"{items.Flag.Shown} names '{longest}' twice. Give it once.");
        }

        return labels;
    }

    private static List<string> NamesToLabel(SavedFit fit)
    {
        List<string> names = [.. fit.Names()];
        names.AddRange(fit.Absorbed.Select(group => group.Name));
        names.AddRange(fit.ClusterColumns.Select(group => group.Name));
        if (fit.Weights is not null)
            names.Add(fit.Weights);
        if (fit.Parameter is not null)
            names.Add(fit.Parameter);
        return names;
    }

    private static List<string> Matching(Setting patterns, string[] names)
    {
        List<string> matching = [];
        foreach (string pattern in patterns.List())
        {
            string[] found = Matching(pattern.Trim('`'), names);
            if (found.Length == 0)
                throw Unknown(patterns.Flag, pattern, names);
            matching.AddRange(found);
        }

        return matching;
    }

    // The first that finds anything: the name itself, the levels of a factor of that name, a pattern with * and ?.
    private static string[] Matching(string pattern, string[] names)
    {
        if (names.Contains(pattern))
            return [pattern];

        bool IsLevel(string name) =>
            name.StartsWith($"{pattern}[", StringComparison.Ordinal)
            || name.StartsWith($"factor({pattern})[", StringComparison.Ordinal);
        string[] levels = Array.FindAll(names, IsLevel);
        if (levels.Length > 0)
            return levels;

        return Array.FindAll(names, name => FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false));
    }

    private static InputException Unknown(Flag flag, string typed, string[] names) =>
        new(
            "unknown_parameter",
            $"{flag.Shown} names '{Spelling.Shorten(typed)}', which none of the fits has. "
                + $"{Spelling.Suggest(typed, names)}"
        );
}
