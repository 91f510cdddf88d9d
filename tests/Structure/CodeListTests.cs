using System.Text.RegularExpressions;

namespace GpuEstim.Tests.Structure;

/// <summary>The manual lists exactly the codes that the product can give.</summary>
public class CodeListTests
{
    [Fact]
    public void TheManualListsEveryCodeAndNoOther()
    {
        string manual = File.ReadAllText(Path.Combine(Project.Root, "docs", "messages.md"));
        string[] listed = [.. Captures(manual, @"^\| `([a-z_]+)` \|").Distinct()];

        string[] projects = ["Cli", "Data", "Data.Formats", "Estimators"];
        string source = string.Concat(
            projects
                .SelectMany(project =>
                    Directory.EnumerateFiles(Path.Combine(Project.Root, project), "*.cs", SearchOption.AllDirectories)
                )
                .Select(File.ReadAllText)
        );

        // A code is the first argument of a warning or an error, or the second of a requirement.
        IEnumerable<string> given = Captures(
            source,
            """(?:\b(?:Warn|Fail|InputException|Message)\(|Require\.That\([^;]*?,|\bnew\((?=\s*"\w+",\s*\$"))"""
                + """\s*"([a-z_]+)",\s"""
        );
        Assert.Empty(given.Distinct().Except(listed));
        Assert.DoesNotContain(listed, code => !source.Contains($"\"{code}\"", StringComparison.Ordinal));
    }

    private static IEnumerable<string> Captures(string text, string pattern) =>
        Regex.Matches(text, pattern, RegexOptions.Multiline).Select(match => match.Groups[1].Value);
}
