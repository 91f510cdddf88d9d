using System.Text.RegularExpressions;
using GpuEstim.Cli.Commands;

namespace GpuEstim.Tests.CommandLine;

/// <summary>Runs the examples of the README, the manual and the help.</summary>
[Trait("Speed", "Slow")]
public partial class DocumentationTests
{
    public static TheoryData<string> Pages()
    {
        TheoryData<string> pages = ["README.md"];
        foreach (string path in Directory.GetFiles(Path.Combine(Project.Root, "docs"), "*.md"))
            pages.Add("docs/" + Path.GetFileName(path));
        return pages;
    }

    [Theory, MemberData(nameof(Pages))]
    public void ExamplesRunAndPrintWhatThePageShows(string page)
    {
        string library = File.ReadAllText(Project.Example("Consumer/Program.cs"));
        foreach (string code in Blocks(page, "csharp"))
            Assert.Contains(code, library, StringComparison.Ordinal);

        using TempFolder folder = WithExamples();
        foreach (string session in Blocks(page, "console"))
        {
            string unwrapped = session.Replace("\\\n", "", StringComparison.Ordinal);
            foreach (string example in unwrapped.Split("$ gpuestim ").Skip(1))
                AssertPrints(folder, example.Split('\n'));
        }
    }

    [Theory, MemberData(nameof(Pages))]
    public void LinksLeadToFiles(string page)
    {
        string folder = Path.Combine(Project.Root, Path.GetDirectoryName(page)!);
        foreach (Match link in Link().Matches(Text(page)))
            Assert.True(Path.Exists(Path.Combine(folder, link.Groups[1].Value)), link.Value);
    }

    [Fact]
    public void TheRecipeForOtherLanguagesGetsTheEstimate()
    {
        TestEngines.Require(Project.IsInstalled("python3"), "python3 is not installed.");
        using TempFolder folder = WithExamples();
        string script = folder.Write("script", Blocks("docs/other-languages.md", "python").First());
        string searchPath = AppContext.BaseDirectory + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");
        Outcome outcome = Project.Start("python3", [script], folder.Root, ("PATH", searchPath)).Finish();
        Assert.True(outcome.Output.Contains("0.5687", StringComparison.Ordinal), outcome.Output + outcome.Error);
    }

    [Fact]
    public void TheHelpsExamplesRun()
    {
        using TempFolder folder = WithExamples();
        foreach (string name in new[] { "sel.json", "tsls.json" })
            File.Copy(Project.Fixture("result-v1-sel.json"), folder[name]);
        foreach (Subcommand subcommand in Cli.CommandLine.Subcommands)
            Run(folder, subcommand.Example["gpuestim ".Length..]);
        Assert.Contains("\\begin{tabular}", File.ReadAllText(folder["table.tex"]), StringComparison.Ordinal);
    }

    private static string Text(string page) => File.ReadAllText(Path.Combine(Project.Root, page));

    private static IEnumerable<string> Blocks(string page, string language)
    {
        foreach (Match block in Fence().Matches(Text(page)))
        {
            if (block.Groups[1].Value == language)
                yield return block.Groups[2].Value;
        }
    }

    // The first line of an example is its command.
    private static void AssertPrints(TempFolder folder, string[] example)
    {
        string printed = Run(folder, example[0]);
        foreach (string line in example[1..])
        {
            bool variesWithMachine =
                line.StartsWith("Device", StringComparison.Ordinal)
                || line.StartsWith("Convergence", StringComparison.Ordinal);
            if (line != "..." && !variesWithMachine)
                Assert.True(printed.Split('\n').Contains(line), $"{example[0]}\nlacks:\n{line}\nin:\n{printed}");
        }
    }

    private static string Run(TempFolder folder, string command)
    {
        Outcome outcome = Project.Start(Project.Executable, Project.Words(command), folder.Root).Finish();
        Assert.True(outcome.Status == 0, $"{command}: {outcome.Error}");
        return outcome.Output;
    }

    private static TempFolder WithExamples()
    {
        TempFolder folder = new();
        Directory.CreateDirectory(folder["examples"]);
        foreach (string file in Directory.GetFiles(Project.Example(""), "*.csv"))
            File.Copy(file, folder[Path.Combine("examples", Path.GetFileName(file))]);
        return folder;
    }

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)")]
    private static partial Regex Link();
}
