using System.Globalization;
using System.Numerics;
using CsCheck;
using GpuEstim.Data;
using GpuEstim.Data.Identity;

namespace GpuEstim.Tests.Files;

/// <summary>Values that name groups are never rounded.</summary>
public class KeyTests
{
    private const string LongIds = "100000000000000002|100000000000000001||7|100000000000000002";

    [Theory]
    [InlineData(LongIds, LongIds)]
    [InlineData("-9007199254740993|-9007199254740992", "-9007199254740993|-9007199254740992")]
    [InlineData("1600000000.000000001|1600000000.000000002", "1600000000.000000001|1600000000.000000002")]
    [InlineData("100000000000000001.0|100000000000000001", "100000000000000001|100000000000000001")]
    [InlineData("\"1.1\"|\"1.10\"|\"1.100\"|\"2\"", "1.1|1.10|1.100|2")]
    [InlineData("\"01\"|\"1\"|\"001\"|\"0\"|\"00\"", "01|1|001|0|00")]
    [InlineData("\"12E3\"|\"12000\"", "12E3|12000")]
    [InlineData("a|007|7|1.10|1.1|1E5|100000000000000001", "a|007|7|1.10|1.1|1E5|100000000000000001")]
    [InlineData("2010|2010.0|2011", "2010|2010|2011")]
    [InlineData("\"01\"|\"02\"", "1|2")]
    public void KeysAreEqualExactlyWhereCellsAre(string cells, string labels) =>
        Assert.Equal(labels, Texts.ColumnOf(cells).Labels());

    [Theory, InlineData("1.50|2.25|1.50"), InlineData("1.0|2.25|3.0"), InlineData("01|02|10"), InlineData("1e-05|2")]
    public void OrdinaryNumbersAreTheirOwnKeys(string cells)
    {
        Column column = Texts.ColumnOf(cells);
        Assert.Same(column.Values, column.Identifiers());
        Assert.Empty(column.Notes);
    }

    [Fact]
    public void TwoSpellingsOfOneNumberGetANote()
    {
        Assert.Contains("two groups", Texts.ColumnOf("\"1.1\"|\"1.10\"").NoteText(), StringComparison.Ordinal);
        Assert.Contains("Put them in quotes", Texts.ColumnOf("1.1|1.10").NoteText(), StringComparison.Ordinal);
        Assert.Empty(Texts.ColumnOf("2010|2010.0").Notes);
    }

    [Fact]
    public void IdentifiersThatTheSourceRoundedAreRefused() =>
        Texts.AssertRefused("invalid_data", "rounded before", Texts.ColumnOf("1.23457E+17|1.23458E+17").Identifiers);

    [Fact]
    public void KeysOfAnyLengthKeepTheOrderOfTheirValues() =>
        Seeded.Check(Gen.Select(Gen.Int[-2, 2], Gen.Int[0, 30], Gen.Int[-3, 3]).Array[2, 12], 200, draws =>
        {
            BigInteger[] ids = [.. draws.Select(draw => draw.Item1 * BigInteger.Pow(10, draw.Item2) + draw.Item3)];
            string[] cells = [.. ids.Select(id => id.ToString(CultureInfo.InvariantCulture))];
            foreach (Column column in new[] { Texts.ColumnOf(string.Join('|', cells)), Of(ids) })
            {
                double[] keys = column.Identifiers();
                double[] expected = [.. ids.Select(id => (double)Math.Sign(id.CompareTo(ids[0])))];
                Assert.Equal(expected, keys.Select(key => (double)key.CompareTo(keys[0])));
                Assert.Equal(expected, column.CompareWith(cells[0]));
                Assert.Equal(keys[0], column.FindKey(cells[0]));
            }
        });

    [Fact]
    public void QuotedCodesAreKeysJustAsTheirTextsAre() =>
        Seeded.Check(
            Gen.Select(
                Gen.OneOfConst("", "0", "00"),
                Gen.OneOfConst("0", "1", "10"),
                Gen.OneOfConst("", ".0", ".1", ".10", ".100", ".01")
            ).Array[2, 5],
            1000,
            draws =>
            {
                string[] codes = [.. draws.Select(draw => draw.Item1 + draw.Item2 + draw.Item3)];
                double[] keys = Texts.ColumnOf(string.Join('|', codes.Select(code => $"\"{code}\""))).Identifiers();
                Assert.Equal(
                    codes.Select(code => Array.IndexOf(codes, code)),
                    keys.Select(key => Array.IndexOf(keys, key))
                );
            }
        );

    [Fact]
    public void KeysSurviveASelection()
    {
        Column selected = Texts.ColumnOf(LongIds).Select([3, 1]);
        Assert.Equal("7|100000000000000001", selected.Labels());
        Assert.DoesNotContain(selected.FindKey("100000000000000002")!.Value, selected.Identifiers());
        Assert.Equal("7|7", selected.FilledWith(selected.Identifiers()[0]).Labels());
    }

    [Fact]
    public void LiteralsFindTheirKeys()
    {
        Column codes = Texts.ColumnOf("\"1.1\"|\"1.10\"|\"2\"");
        Assert.Equal([0, 1, 2, Column.NoRow, null], new[] { "1.1", "1.10", "2.0", "3", "a" }.Select(codes.FindKey));
        Texts.AssertRefused("invalid_value", "could mean", () => codes.FindKey("1.100"));
        Assert.Equal(
            [1, Column.NoRow, null],
            new[] { "c", "a", "d" }.Select(Texts.ColumnOf("a|b|c").Select([1, 2]).FindKey)
        );
    }

    [Fact]
    public void ArraysKeepTheirIdentity()
    {
        DateTime noon = new(2020, 1, 31, 12, 0, 0);
        Assert.Equal("9007199254740993|9007199254740992", Of([(1L << 53) + 1, 1L << 53]).Labels());
        Assert.Equal("18446744073709551615|18446744073709551614", Of([ulong.MaxValue, ulong.MaxValue - 1]).Labels());
        Assert.Equal("2020-01-31T12:00:00|2020-01-31T12:00:00.0000001", Of([noon, noon.AddTicks(1)]).Labels());
        Assert.Equal("2020-01-31T11:00:00.5", Of([new DateTimeOffset(noon.AddSeconds(0.5), new(1, 0, 0))]).Labels());
        Assert.Equal("12:00:01|12:00:02", Of([new TimeOnly(12, 0, 1), new TimeOnly(12, 0, 2)]).Labels());
        Assert.Equal([0.25, 1.5], Of([TimeSpan.FromHours(6), TimeSpan.FromHours(36)]).Numbers());
        Assert.Equal("2020-01-31", Of([DateOnly.FromDateTime(noon)]).Labels());
    }

    [Fact]
    public void NumbersStoredAsTextAreNumbersThatKeepTheirSpelling()
    {
        Column column = Of(["1.10", "NA", "1.1", null, "-2"]);
        Assert.Equal([1.1, double.NaN, 1.1, double.NaN, -2], column.Numbers());
        Assert.Equal("1.10||1.1||-2", column.Labels());
        Assert.Contains("stored as text", column.NoteText(), StringComparison.Ordinal);
        Assert.Equal([0, 1], new[] { "7", "1000" }.Select(Of([" 7", "1 000"]).FindKey));
        Texts.AssertRefused("invalid_data", "digits stored as text", Of(["01001", "10115"]).Numbers);
    }

    [Theory]
    [InlineData("2020-01-31|1970-01-02", 18_292, 1)]
    [InlineData("31/01/2020|02/01/1970", 18_292, 1)]
    [InlineData("1/31/2020|1/2/1970 6:00:00 PM", 18_292, 1.75)]
    [InlineData("01.02.1970|02.01.1970", 31, 1)]
    [InlineData("31jan2020|02jan1970 12:00:00", 18_292, 1.5)]
    [InlineData("1970-01-02T07:00:00+01:00|1970-01-01 12:00:00Z", 1.25, 0.5)]
    [InlineData("1970m2|1970q2", 31, 90)]
    [InlineData("1970-02|1969-12", 31, -31)]
    public void DatesLieOnOneAxis(string cells, double first, double second)
    {
        Column column = Texts.ColumnOf(cells);
        Assert.True(column.HoldsTimes);
        Assert.Equal([first, second], column.Times());
    }

    [Theory, InlineData("a|b"), InlineData("1|2"), InlineData("2020-01-31|soon"), InlineData("2020-13-45|2020-01-01")]
    public void OtherCellsAreNoDates(string cells) => Assert.False(Texts.ColumnOf(cells).HoldsTimes);

    [Fact]
    public void DatesWithAnOpenOrderAreRefused() =>
        Texts.AssertRefused("ambiguous_file", "day or the month", Texts.ColumnOf("01/02/2020|03/04/2020").Times);

    [Fact]
    public void InstantsANanosecondApartStayApart()
    {
        Column column = Texts.ColumnOf("2020-01-31 00:00:00.000000002|2020-01-31 00:00:00.000000001|2020-01-31 00:00");
        double[] days = column.Times();
        Assert.True(days[0] > days[1] && days[1] > days[2]);
        Assert.Equal([1, 0, -1], column.CompareWith("2020-01-31T00:00:00.000000001")!);
        Assert.Equal(column.Identifiers()[2], column.FindKey("2020-01-31"));
        Assert.Null(column.CompareWith("soon"));
    }

    [Theory]
    [InlineData("%td", 21_945, "2020-01-31")]
    [InlineData("%dD_m_Y", -1, "1959-12-31")]
    [InlineData("%tc", 1500, "1960-01-01T00:00:01.5")]
    [InlineData("%tw", 53, "1961-01-08")]
    [InlineData("%-tmCY", -1, "1959-12-01")]
    [InlineData("%tq", 241, "2020-04-01")]
    [InlineData("%th", 1, "1960-07-01")]
    [InlineData("%ty", 2020, "2020-01-01")]
    public void StataNumbersAreDatesToo(string format, double count, string date)
    {
        Column column = new("t", [count, count + 1]) { Clock = StataClock.Of(format) };
        Assert.Equal([0, 1], column.CompareWith(date)!);
        Assert.Equal(count, column.FindKey(date));
    }

    [Fact]
    public void NotesReachOnlyTheFitsThatUseTheirColumn()
    {
        Table table = Table.FromColumns(("y", new[] { 1.0, 3, 2, 5 }), ("x", new[] { "1", "2", "4", "3" }));
        Assert.Empty(new Iv().On(table, "y ~ 1").Notes);
        Assert.Single(new Iv().On(table, "y ~ x").Notes);
        Assert.Single(
            new Iv { Where = "x > 1" }
                .On(table, "y ~ 1")
                .Notes
        );
    }

    [Fact]
    public void MarginalEffectsGoByKeys()
    {
        Table rows = Table.Read(Project.Fixture(Path.Combine("awkward", "base.csv")));
        long[] groups = [.. rows.Numbers("cl").Select(cluster => (long)cluster % 3)];
        double[] Effects(long offset)
        {
            long[] ids = Array.ConvertAll(groups, group => offset + group);
            Table table = Table.FromColumns(("y", rows.Numbers("y")), ("d", rows.Numbers("d")), ("id", ids));
            var fit = (IndexFit)new Sls().On(table, "y ~ d + factor(id)");
            return [.. fit.MarginalEffects.Select(effect => effect.Estimate)];
        }

        Assert.Equal(Effects(0), Effects(100_000_000_000_000_000));
    }

    private static Column Of<T>(T[] cells) => Table.FromColumns(("x", cells))["x"];
}
