using System.Xml.Linq;
using SkiaSharp;

namespace GpuEstim.Tests.CommandLine;

public sealed class OutputTests : IDisposable
{
    private const string Hostile = "=A1<b>&_%|\\x";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ColumnNamesStayTextInEveryFormat()
    {
        string file = _folder.Write(
            "odd.csv",
            File.ReadAllText(Project.Example("engel.csv")).Replace("income", Hostile, StringComparison.Ordinal)
        );
        Outcome outcome = Project.Run(
            "sel",
            file,
            $"foodexp ~ `{Hostile}`",
            "--output",
            _folder["a.csv"],
            "--output",
            _folder["a.md"],
            "--output",
            _folder["a.tex"],
            "--plot",
            _folder["a.svg"]
        );
        Assert.True(outcome.Status == 0, outcome.Error);
        Assert.Contains($"\n'{Hostile},0.56", File.ReadAllText(_folder["a.csv"]), StringComparison.Ordinal);
        Assert.Contains(@"| =A1&lt;b&gt;&amp;\_%\|\\x ", File.ReadAllText(_folder["a.md"]), StringComparison.Ordinal);
        Assert.Contains(
            @"=A1\textless{}b\textgreater{}\&\_\%\textbar{}\textbackslash{}x &",
            File.ReadAllText(_folder["a.tex"]),
            StringComparison.Ordinal
        );
        Assert.Contains(XDocument.Load(_folder["a.svg"]).Descendants(), element =>
            element.Name.LocalName == "text" && element.Value.Trim() == Hostile
        );
    }

    [Theory]
    [InlineData("sel engel.csv \"foodexp ~ income\"", "row,fitted,residual,effective_neighbors,lambda")]
    [InlineData("smd engel.csv \"foodexp ~ income\"", "row,fitted,residual,effective_neighbors")]
    [InlineData("iv engel.csv \"foodexp ~ income\"", "row,fitted,residual")]
    [InlineData("sls single_index.csv \"y ~ x1 + x2\"", "row,index,fitted,residual,effective_neighbors")]
    [InlineData("weakiv weak.csv \"y ~ x | z1 + z2 + z3\"", "row,instrument")]
    public void EveryMethodDrawsAndSavesItsRows(string command, string heading)
    {
        Outcome outcome = Project.Run([
            .. Project.Words(command),
            "--json",
            "--plot",
            _folder["a.png"],
            "--save-rows",
            _folder["rows.csv"],
        ]);
        string[] rows = File.ReadAllLines(_folder["rows.csv"]);
        Assert.Equal((heading, (int)outcome.Json["n"]! + 1), (rows[0], rows.Length));
        using SKBitmap picture = SKBitmap.Decode(_folder["a.png"]);
        Assert.True(picture.Pixels.Count(pixel => pixel.Blue > pixel.Red + 60) > 500, "The picture has no curve.");
        Assert.Equal(["a.png", "rows.csv"], Directory.GetFiles(_folder.Root).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void ResultsSavedInFormatOneStayReadable()
    {
        string table = Project
            .Run("table", Project.Fixture("result-v1-sel.json"), Project.Fixture("result-v1-weakiv.json"))
            .Output;
        Assert.Matches(@"income +0\.5687\*\*\*\n +\(0\.0152\)", table);
        Assert.Contains("[0.9112, 1.0833]", table, StringComparison.Ordinal);
        Assert.Contains(
            "newer than this release",
            Project.Run("table", _folder.Write("new.json", """{"format_version": 2}""")).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void EveryFieldOfFormatOneIsStillWritten()
    {
        static IEnumerable<string> Fields(System.Text.Json.Nodes.JsonNode json) =>
            json.AsObject().Concat(json["coefficients"]![0]!.AsObject()).Select(pair => pair.Key);
        Assert.Empty(
            Fields(System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(Project.Fixture("result-v1-sel.json")))!)
                .Except(Fields(Project.Run("sel", "engel.csv", "foodexp ~ income", "--json").Json))
        );
    }

    [Fact]
    public void AFailedWriteLeavesTheOldFile()
    {
        string path = _folder.Write("old.txt", "old");
        Assert.Throws<InputException>(() => Data.OutputFile.Write(path, stream =>
            {
                stream.Write("new"u8);
                throw new IOException("The disk is full");
            }));
        Assert.Equal(["old"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public void DataCanComeFromStandardInput() =>
        Assert.Equal(
            235,
            (int)
                Project
                    .Start(Project.Executable, ["iv", "-", "foodexp ~ income", "--json"])
                    .Finish(File.ReadAllBytes(Project.Example("engel.csv")))
                    .Json["n"]!
        );

    [Fact]
    public void EveryCommandsHelpHasAnExample() =>
        Assert.All(Cli.CommandLine.Subcommands, subcommand =>
            Assert.Contains(
                $"gpuestim {subcommand.Name} ",
                Project.Run(subcommand.Name, "--help").Output.Split("Usage:")[0],
                StringComparison.Ordinal
            )
        );
}
