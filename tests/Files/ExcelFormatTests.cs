using GpuEstim.Data.Formats.Excel;

namespace GpuEstim.Tests.Files;

/// <summary>A cell's format tells dates from numbers, and nothing else. openpyxl and xlwt wrote the fixtures.</summary>
public class ExcelFormatTests
{
    [Theory]
    [InlineData("[Magenta]0", false)]
    [InlineData("[$SEK] #,##0.00", false)]
    [InlineData("General \"days\"", false)]
    [InlineData("0\\ \\d", false)]
    [InlineData("0.0 m", false)]
    [InlineData("[h]:mm", true)]
    [InlineData("[ss].00", true)]
    [InlineData("mm:ss.0", true)]
    [InlineData("[Magenta][$-409]m/d/yy\\ h:mm;@", true)]
    public void OnlyTheLettersOfAClockOrCalendarShowATime(string format, bool showsTime) =>
        Assert.Equal(showsTime, NumberFormats.ShowsTime(format));

    [Theory, InlineData("formats.xlsx"), InlineData("formats.xls")]
    public void ColouredNumbersAndDurationsAreNumbers(string file)
    {
        Table table = Read(file);
        Assert.Equal([43_861, 1.25], table.Numbers("magenta"));
        Assert.Empty(table["magenta"].Notes);
        Assert.Equal([43_861, 1.25], table.Numbers("hours"));
        Assert.Contains("read as days", table["hours"].NoteText(), StringComparison.Ordinal);
    }

    [Fact]
    public void NoFormatChangesACell()
    {
        Table table = Read("formats.xlsx");
        Assert.Equal([123_456_789_012, 0.123456789012345], table.Numbers("gdp"));
        Assert.Equal([43_861, 1.25], table.Numbers("metres"));
        Assert.Equal("2020-01-31|2020-02-01", table["day"].Labels());
        Assert.Equal("1.1|1.10", table["code"].Labels());
    }

    [Fact]
    public void AFormatThatHidesItsNumberIsRefused() =>
        Texts.AssertRefused("ambiguous_file", "0.0 m", () => Read("formats.xls")["metres"]);

    [Fact]
    public void MissingCodesApplyToNumbers() =>
        Assert.Equal([43_861, double.NaN], Read("formats.xlsx", "1.250").Numbers("magenta"));

    [Fact]
    public void OtherTextCellsShowTheDecimalMark() =>
        Assert.Equal(
            [440, 1682],
            Tables.Read(Fixture("sheets.xlsx"), new() { Columns = ["people"] }).Numbers("people")
        );

    [Fact]
    public void TheColumnsInUseChooseAmongSheets()
    {
        Assert.Equal(2, Tables.Read(Fixture("sheets.xlsx"), new() { Columns = ["share", "year"] }).RowCount);
        ReadOptions onTwoSheets = new() { Columns = ["year"] };
        Texts.AssertRefused("ambiguous_file", ": Towns, Years.", () =>
            Tables.Read(Fixture("sheets.xlsx"), onTwoSheets)
        );
    }

    private static string Fixture(string file) => Project.Fixture(Path.Combine("writers", file));

    private static Table Read(string file, params string[] missing) =>
        Tables.Read(Fixture(file), new() { Missing = missing });
}
