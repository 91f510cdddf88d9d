using System.Text.Json.Nodes;
using System.Xml.Linq;
using GpuEstim.Cli.Commands;
using SkiaSharp;

namespace GpuEstim.Tests.CommandLine;

public sealed class OutputTests : IDisposable
{
    private const string Hostile = "=A1<b>&_%|\\x";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    [Trait("Speed", "Slow")]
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
    [Trait("Speed", "Slow")]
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
        Assert.Equal(heading, rows[0]);
        Assert.Equal((int)outcome.Json["n"]! + 1, rows.Length);
        using SKBitmap picture = SKBitmap.Decode(_folder["a.png"]);
        Assert.True(picture.Pixels.Count(pixel => pixel.Blue > pixel.Red + 60) > 500, "The picture has no curve.");
        Assert.Equal(["a.png", "rows.csv"], Directory.GetFiles(_folder.Root).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("result-v1-sel.json", "sel engel.csv \"foodexp ~ income\"")]
    [InlineData("result-v1-weakiv.json", "weakiv weak.csv \"y ~ x + c | z1 + z2 + z3 + c\" --null x=1")]
    public void EveryFieldOfFormatOneIsStillWritten(string fixture, string command)
    {
        JsonNode released = JsonNode.Parse(File.ReadAllText(Project.Fixture(fixture)))!;
        JsonNode present = Project.Run([.. Project.Words(command), "--json"]).Json;
        Assert.Empty(Fields(released).Except(Fields(present)));
    }

    [Fact]
    public void AFailedWriteLeavesTheOldFile()
    {
        static void WriteHalf(Stream stream)
        {
            stream.Write("new"u8);
            throw new IOException("The disk is full");
        }

        string path = _folder.Write("old.txt", "old");
        Assert.Throws<InputException>(() => Data.OutputFile.Write(path, WriteHalf));
        Assert.Equal(["old"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public void NothingIsWrittenIntoAFolderThatIsTheInput()
    {
        Outcome outcome = Project.Run("iv", _folder.Root, "y ~ x", "--output", _folder["fit.json"]);
        Assert.Contains("inside the input", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void DataCanComeFromStandardInput()
    {
        byte[] data = File.ReadAllBytes(Project.Example("engel.csv"));
        Outcome outcome = Project.Start(Project.Executable, ["iv", "-", "foodexp ~ income", "--json"]).Finish(data);
        Assert.Equal(235, (int)outcome.Json["n"]!);
    }

    [Fact]
    public void EveryCommandsHelpHasAnExample()
    {
        foreach (Subcommand subcommand in Cli.CommandLine.Subcommands)
        {
            string description = Project.Run(subcommand.Name, "--help").Output.Split("Usage:")[0];
            Assert.Contains($"gpuestim {subcommand.Name} ", description, StringComparison.Ordinal);
        }
    }

    // Those of a list's first item stand for all of its items'.
    private static List<string> Fields(JsonNode? json)
    {
        if (json is JsonArray list)
            return Fields(list.FirstOrDefault());

        List<string> fields = [];
        foreach ((string name, JsonNode? value) in json as JsonObject ?? [])
        {
            fields.Add(name);
            fields.AddRange(Fields(value).Select(inner => $"{name}.{inner}"));
        }

        return fields;
    }
}
