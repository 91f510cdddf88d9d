using System.Data;
using CsCheck;
using GpuEstim.Estimators.Numerics;
using Microsoft.Data.Analysis;

namespace GpuEstim.Tests.Files;

/// <summary>The same four made-up rows from every source. pandas and openpyxl wrote the fixtures.</summary>
public class OtherSourceTests
{
    private static readonly double?[] Wages = [1.5, -2.25, null, 1e10];
    private static readonly string?[] Towns = ["Zürich", null, "Bern", "Bern"];

    public static TheoryData<string> StataFiles =>
        ["small114.dta", "small114b.dta", "small117.dta", "small118b.dta", "small119.dta"];

    [Theory, MemberData(nameof(StataFiles))]
    public void Stata(string file)
    {
        Table table = Table.Read(Project.Fixture(file));
        AssertSmall(table);
        Assert.Equal(
            [0.5, double.NaN, 2, 3, 0, 1, 2, -3, 1999, 70_000],
            [.. table.Numbers("hours"), .. table.Numbers("kids"), table.Numbers("year")[0], table.Numbers("id")[0]]
        );
        Assert.Equal(["no", "yes"], table["union"].Levels!);
        Assert.Equal([0, 1, double.NaN, 1], table.Numbers("union"));
    }

    [Theory, MemberData(nameof(StataFiles))]
    public void NoDamageBreaksTheStataReader(string file)
    {
        byte[] whole = File.ReadAllBytes(Project.Fixture(file));
        using TempFolder folder = new();
        Seeded.Check(
            Gen.Select(Gen.Select(Gen.Int[0, whole.Length - 1], Gen.Byte).Array[1, 20], Gen.Int[0, 4 * whole.Length]),
            600,
            damage =>
            {
                byte[] bytes = [.. whole];
                foreach ((int place, byte value) in damage.Item1)
                    bytes[place] = value;
                Assert.True(
                    Record.Exception(() =>
                        Table.Read(folder.Write("bad.dta", bytes[..Math.Min(damage.Item2, bytes.Length)]))
                    )
                        is null
                            or InputException
                );
            }
        );
    }

    [Fact]
    public void AnEmptyWorkbookIsNotBlamedOnTheSheet()
    {
        using TempFolder folder = new();
        File.WriteAllBytes(folder["empty.xlsx"], []);
        void Read() => Tables.Read(folder["empty.xlsx"], new() { Sheet = "data" });
        Assert.Contains("has no rows", Assert.Throws<InputException>(Read).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Excel()
    {
        string path = Project.Fixture("small.xlsx");
        AssertSmall(Tables.Read(path, new() { Sheet = "data" }));
        AssertSmall(Tables.Read(path, new() { Sheet = "2" }));
        Assert.Contains(
            "Notes, Data. Choose one with Sheet",
            Assert.Throws<InputException>(() => Tables.Read(path)).Message,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "GpuEstim.Data.Formats",
            Assert.Throws<InputException>(() => Table.Read(path)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ArraysFramesAndReaders()
    {
        AssertSmall(Table.FromColumns(("wage", Wages), ("town", Towns)));
        AssertSmall(
            Tables.FromDataFrame(
                new(new DoubleDataFrameColumn("wage", Wages), new StringDataFrameColumn("town", Towns))
            )
        );
        using DataTable source = new() { Columns = { { "wage", typeof(double) }, { "town", typeof(string) } } };
        foreach ((double? wage, string? town) in Wages.Zip(Towns))
            source.Rows.Add(wage, town);
        AssertSmall(Table.FromDataReader(source.CreateDataReader()));
    }

    private static void AssertSmall(Table table)
    {
        Assert.Equal([1.5, -2.25, double.NaN, 1e10], table.Numbers("wage"));
        Assert.Equal(["Bern", "Zürich"], table["town"].Levels!);
        Assert.Equal([1, double.NaN, 0, 0], table["town"].Values);
    }
}
