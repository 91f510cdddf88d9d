using System.Text.RegularExpressions;
using GpuEstim.Cli.Commands;

namespace GpuEstim.Tests.CommandLine;

/// <summary>Runs the examples of the README, the manual and the help.</summary>
public partial class DocumentationTests
{
    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory
                .GetFiles(Path.Combine(Project.Root, "docs"), "*.md")
                .Select(path => "docs/" + Path.GetFileName(path)),
        ];

    [Theory, MemberData(nameof(Pages))]
    public void ExamplesRunAndPrintWhatThePageShows(string page)
    {
        using TempFolder folder = WithExamples();
        string text = File.ReadAllText(Path.Combine(Project.Root, page)),
            library = File.ReadAllText(Project.Example("Consumer/Program.cs"));
        foreach (
            (string language, string code) in Fence()
                .Matches(text)
                .Select(match => (match.Groups[1].Value, match.Groups[2].Value))
        )
        {
            if (language == "csharp")
                Assert.Contains(code, library, StringComparison.Ordinal);
            foreach (
                string[] example in language == "console"
                    ? code.Replace("\\\n", "", StringComparison.Ordinal)
                        .Split("$ gpuestim ")[1..]
                        .Select(part => part.Split('\n'))
                    : []
            )
            {
                // The lines that give the device and count the steps vary with the machine.
                string[] printed = Run(folder, example[0]).Split('\n');
                Assert.All(
                    example[1..]
                        .Where(line =>
                            line != "..."
                            && !line.StartsWith("Device", StringComparison.Ordinal)
                            && !line.StartsWith("Convergence", StringComparison.Ordinal)
                        ),
                    line => Assert.Contains(line, printed)
                );
            }
        }

        Assert.All(Link().Matches(text), link =>
            Assert.True(
                Path.Exists(Path.Combine(Project.Root, Path.GetDirectoryName(page)!, link.Groups[1].Value)),
                link.Value
            )
        );
    }

    [Theory, InlineData("python", "python3"), InlineData("r", "Rscript")]
    public void OtherLanguagesGetTheEstimate(string language, string interpreter)
    {
        TestEngines.Require(
            Project.IsInstalled(interpreter)
                && (language != "r" || Project.Start(interpreter, ["-e", "library(jsonlite)"]).Finish().Status == 0),
            $"{interpreter}, or its JSON package, is not installed."
        );
        using TempFolder folder = WithExamples();
        string code = Fence()
            .Matches(File.ReadAllText(Path.Combine(Project.Root, "docs", "other-languages.md")))
            .First(match => match.Groups[1].Value == language)
            .Groups[2]
            .Value;
        Outcome outcome = Project
            .Start(
                interpreter,
                [folder.Write("script", code)],
                folder.Root,
                ("PATH", AppContext.BaseDirectory + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH"))
            )
            .Finish();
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
