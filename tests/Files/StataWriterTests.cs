namespace GpuEstim.Tests.Files;

/// <summary>Made-up rows that R's foreign and haven wrote, each for the version of Stata in its name.</summary>
public class StataWriterTests
{
    // The last four were put together byte by byte, and pandas reads the same rows from them.
    [Theory, InlineData("foreign6.dta"), InlineData("foreign7.dta"), InlineData("foreign10.dta")]
    [InlineData("format102.dta"), InlineData("format104.dta"), InlineData("format105.dta"), InlineData("format111.dta")]
    public void OldFormatsAreRead(string file)
    {
        Table table = Read(file, new());
        Assert.Equal([1.5, -2.25, double.NaN, 1e10], table.Numbers("wage"));
        Assert.Equal([0, 126, double.NaN, -99], table.Numbers("kids"));
        Assert.Equal("Zurich||Bern|Bern", table["town"].Labels());
        Assert.Equal("1.1|1.10|2|2", table["code"].Labels());
    }

    [Fact]
    public void LongStringsOfVersion15AreRead() =>
        Assert.Equal(new string('x', 2046) + "a||short|short", Read("haven15.dta", new())["essay"].Labels());

    [Fact]
    public void DatesAreNumbersThatKnowTheirCalendar()
    {
        Table table = Read("haven15.dta", new());
        Assert.Equal([21_945, 22_067, double.NaN, -1], table.Numbers("day"));
        Assert.Equal([-1, 0, double.NaN, -1], table["day"].CompareWith("2020-06-01")!);
    }

    [Theory, InlineData("-9"), InlineData("refused")]
    public void AMissingCodeMayBeANumberOrItsLabel(string code) =>
        Assert.Equal([30, double.NaN, 40, 50], Read("haven15.dta", new() { Missing = [code] }).Numbers("age"));

    private static Table Read(string file, ReadOptions options) =>
        Table.Read(Project.Fixture(Path.Combine("writers", file)), options);
}
