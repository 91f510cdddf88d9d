using System.Text;
using GpuEstim.Data;

namespace GpuEstim.Tests.Files;

/// <summary>Text that could be misread gets an error, a warning or a note.</summary>
public class DoubtfulTextTests
{
    [Theory]
    [InlineData("1|refused|2|refused")]
    [InlineData("1|refused|refused|refused")]
    [InlineData("0|1|refused|unsure|absent|refused")]
    public void WordsAmongNumbersAreAnErrorHoweverMany(string cells) =>
        Assert.Contains("is meant as numbers", Texts.ColumnOf(cells).Fault!.Text.InCSharp(), StringComparison.Ordinal);

    [Fact]
    public void OneNumberAmongCategoriesGetsANote()
    {
        Column column = Texts.ColumnOf("red|green|0|red");
        Assert.Null(column.Fault);
        Assert.Contains("read as categories", column.NoteText(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("g,y\na,1\n\",2\n\",3\nb,4\n", 1)]
    [InlineData("g;y\ra;1\r\";2\rc;5\r\";3\rb;4\r", 1)]
    [InlineData("g y\na 1\n\" 2\nc 5\n\" 3\nb 4\n", 1)]
    [InlineData("y,g\n1,a\n2,\"pipe\n3,5 inch\"\n4,b\n", 1)]
    [InlineData("g,y\na,1\n\"1 Main St,\nBern, CH\",2\n", 0)]
    [InlineData("g,y\na,1\n\"two\nlines\",2\n", 0)]
    public void AQuoteThatSwallowsRowsIsWarnedOf(string text, int warnings) =>
        Assert.Equal(warnings, Texts.Read(text).Warnings.Count(warning => warning.Code == "stray_quote"));

    [Theory, InlineData("y\tx\n1\t440\n2\t1.682\n", 1), InlineData("y\tx\n1.5\t440\n2\t1.682\n", 0)]
    public void APointThatNothingProvesGetsANote(string text, int notes) =>
        Assert.Equal(notes, Texts.Read(text)["x"].Notes.Count);

    [Theory]
    [InlineData("\uFEFF [\n  {\"y\": 1}\n]", "JSON")]
    [InlineData("{\"y\":1,\"x\":2}\n{\"y\":3,\"x\":4}\n", "JSON")]
    [InlineData("<!DOCTYPE html>\n<html>", "web page")]
    [InlineData("version https://git-lfs.github.com/spec/v1\n", "git lfs pull")]
    [InlineData("X\n\0\0\0\u0003", "R's own format")]
    [InlineData("$FL2@(#) SPSS DATA FILE", "SPSS")]
    [InlineData("BZh91AY&SY", "bzip2")]
    [InlineData("abcd\u0001\0\u0002", "not text")]
    public void OtherFormatsAreNamed(string opening, string words) =>
        Texts.AssertRefused("unreadable_file", words, () => Texts.Read(opening));

    [Fact]
    public void NamesMayBeginLikeOtherFormats()
    {
        foreach (string name in new[] { "[id]", "{x}", "PAR1", "PARENT", "ARROW1", "FEA1", "PK" })
            Assert.Equal([1], Texts.Read($"{name},y\n1,2\n").Numbers(name));
    }

    [Theory, InlineData(3), InlineData(300_000)]
    public void ANulByteIsFoundOnAnyLine(int rows)
    {
        string text = new StringBuilder("y,g\r\n").Insert(5, "1,a\r\n", rows).Append("2,a\0\r\n").ToString();
        Texts.AssertRefused("malformed_file", $"Line {rows + 2} has a NUL", () => Texts.Read(text));
    }

    [Fact]
    public void AShortageOfMemoryIsSizedByRowsAndColumns()
    {
        using ExhaustedStream stream = new(Encoding.UTF8.GetBytes(ManyRows(1_000_000)));
        Texts.AssertRefused("out_of_memory", "needs about 39 MB", () => DataFile.Read(stream, new(), null));
    }

    [Fact, Trait("Speed", "Slow")]
    public void AFileTooLargeForMemorySaysWhatItNeeds()
    {
        using TempFolder folder = new();
        string path = folder.Write("long.csv", ManyRows(4_000_000));
        (string, string) heapOf48Megabytes = ("DOTNET_GCHeapHardLimit", "0x3000000");
        Outcome outcome = Project.Start(Project.Executable, ["iv", path, "y ~ x"], null, heapOf48Megabytes).Finish();
        Assert.Equal(2, outcome.Status);
        Assert.Contains("needs about", outcome.Error, StringComparison.Ordinal);
    }

    private static string ManyRows(int rows) => new StringBuilder("y,x\n").Insert(4, "1,2\n", rows).ToString();

    /// <summary>Acts as if memory ran out halfway through a file.</summary>
    private sealed class ExhaustedStream(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(Span<byte> buffer)
        {
            if (Position > Length / 2)
                throw new InsufficientMemoryException();
            return base.Read(buffer);
        }
    }
}
