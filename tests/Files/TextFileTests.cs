using System.Globalization;
using System.IO.Compression;
using System.Text;
using CsCheck;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Files;

public sealed class TextFileTests : IDisposable
{
    private const string Clean = "wage,größe,town\n1234.5,-2,Bern\n0.25,3e2,\"St. Gall, old\"\n7,NA,Bern\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Clean)]
    [InlineData("wage;größe;town\r\n1234,5;-2;Bern\r\n0,25;300;St. Gall, old\r\n7;;Bern")]
    [InlineData("sep=;\nwage;größe;town\n1.234,50;\u22122;Bern\n0,25;3,0E+02;St. Gall, old\n7;#N/A;Bern\n")]
    [InlineData("wage\tgröße\ttown\r1,234.5\t-2\tBern\r.25\t300\tSt. Gall, old\r7\t.\tBern\r")]
    [InlineData(
        "   wage  größe  town\n1 1234.5    -2  Bern\n2   0.25   300  \"St. Gall, old\"\n3      7   NaN  Bern\n"
    )]
    [InlineData(
        "Wages, 1990\nSource: none,,\n\n,WAGE , größe,town\n1,\"1,234.50\", -2 , Bern\n\n,,,\n"
            + "2,0.25,300,\"St. Gall, old\"\n3,7,NULL,Bern\n\n"
    )]
    [InlineData("wage,größe,town,\n\"1 234,5\",-2,Bern,\n\"0,25\",300,\"St. Gall, old\",\n7,,Bern,\n")]
    public void DialectsGiveTheSameTable(string text) => AssertClean(Read(text));

    [Theory]
    [InlineData("Table 1,,\nSource: none,2020,\n,,\n" + Clean)]
    [InlineData("Survey,wave,3\n" + Clean)]
    [InlineData(
        "\"wage\" \"größe\" \"town\"\n\"1\" 1234.5 -2 \"Bern\"\n"
            + "\"2\" 0.25 300 \"St. Gall, old\"\n\"3\" 7 NA \"Bern\"\n"
    )]
    public void TheColumnsInUseShowWhereTheHeaderIs(string text) =>
        AssertClean(Read(text, new() { Columns = ["wage", "größe", "town"] }));

    [Theory, InlineData("Total,7", 1), InlineData(",210", 1), InlineData(",209", 0)]
    public void ALastRowOfTotalsIsWarnedOf(string last, int warnings) =>
        Assert.Equal(
            warnings,
            Read("name,y\n" + string.Concat(Enumerable.Range(1, 20).Select(k => $"a,{k}\n")) + last).Warnings.Count
        );

    [
        Theory,
        InlineData(65001, true),
        InlineData(1200, true),
        InlineData(1201, true),
        InlineData(1200, false),
        InlineData(1252, false)
    ]
    public void EncodingsGiveTheSameTable(int codePage, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        AssertClean(
            Table.Read(_folder.Write("data", [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]))
        );
    }

    [Fact]
    public void GzipIsReadWholeOrRefused()
    {
        using MemoryStream packed = new();
        using (GZipStream zip = new(packed, CompressionLevel.Optimal))
            zip.Write(Encoding.UTF8.GetBytes(Clean));
        byte[] bytes = packed.ToArray();
        AssertClean(Table.Read(_folder.Write("data.gz", bytes)));
        for (int length = 2; length < bytes.Length; length++)
            Assert.Throws<InputException>(() => Table.Read(_folder.Write("cut.gz", bytes[..length])));
    }

    [Fact]
    public void TheLocaleChangesNothing()
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new("", false)
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." },
        };
        try
        {
            AssertClean(Read(Clean));
            Assert.Equal("I(wage*1.5)", new Iv().On(Read(Clean), "wage ~ I(wage*1.5) - 1").Coefficients[0].Name);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("x,y\n1,2\n3,oops\n5,6\n", "line 3 has 'oops'")]
    [InlineData("x,y\n1,:\n3,:\n5,6\n", "is meant as numbers")]
    [InlineData("x,y\n1,11%\n3,12%\n", "is meant as numbers")]
    [InlineData("x;y\n1;1,234\n3;2,500\n", "DecimalMark")]
    [InlineData("x;y\n1;1.234\n3;2.500\n", "DecimalMark")]
    [InlineData("x;y\n1;1.5\n3;2,5\n", "mixes decimal marks")]
    [InlineData("x,y\n1,2\n3,4\n5,6,7\n", "Line 4 has 3 fields")]
    [InlineData("x,y\n1,2\n3,\"4\n5,6\n", "Line 3 has a quote")]
    [InlineData("y,y\n1,2\n", "2 columns are named")]
    [InlineData("1,2\n3,4\n", "no header")]
    [InlineData("\n\n", "no rows")]
    public void DoubtIsAnErrorThatNamesItsPlace(string text, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => Read(text).Numbers("y")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void OptionsSettleWhatAFileLeavesOpen()
    {
        Assert.Equal([1234, 2500], Read("x;y\n1;1,234\n3;2,500\n", new() { DecimalMark = '.' }).Numbers("y"));
        Assert.Equal([1234, 2500], Read("x;y\n1,5;1.234\n3;2.500\n", new() { Columns = ["y"] }).Numbers("y"));
        Assert.Equal(
            [2, double.NaN, double.NaN],
            Read("x,y\n1,2\n3,-99.0\n5,refused\n", new() { Missing = ["-99", "refused"] }).Numbers("y")
        );
        Assert.Equal([5], Read("a,b\nx,y\n4,5\n", new() { SkipLines = 1 }).Numbers("y"));
        Assert.Equal(["y"], Read("x,y\n1,2\n", new() { Columns = ["Y", "absent"] }).ColumnNames);
    }

    [Fact]
    public void NumbersRoundTripAcrossBuffers() =>
        Seeded.Check(
            Gen.OneOf(
                Gen.Double[-1e6, 1e6],
                Gen.Double[-1, 1].Select(value => Math.Round(value, 5)),
                Gen.Double[-1e300, 1e300]
            ).Array[90_000],
            1,
            values =>
                Assert.Equal(
                    values,
                    Read(
                            "x,note\r\n"
                                + string.Concat(
                                    values.Select(value =>
                                        value.ToString(CultureInfo.InvariantCulture) + ",\"a \"\"b\"\"\r\nc\"\r\n"
                                    )
                                )
                        )
                        .Numbers("x")
                )
        );

    [Fact]
    public void TheQuickParserAgreesWithTheGeneralOne() =>
        Seeded.Check(Gen.Select(Gen.Double[-1e5, 1e5], Gen.Int[0, 14], Gen.OneOfConst('.', ',')).Array[50], 40, draws =>
        {
            char mark = draws[0].Item3;
            IEnumerable<string> cells = draws.Select(draw =>
                draw.Item1.ToString($"F{draw.Item2}", CultureInfo.InvariantCulture)
            );
            string text = "n;x\n" + string.Concat(cells.Select(cell => $"1;{cell.Replace('.', mark)}\n"));

            // A missing code sends every cell the general way.
            Assert.Equal(Texts.Read(text, new() { Missing = ["none"] }).Numbers("x"), Texts.Read(text).Numbers("x"));
        });

    [Fact]
    public void NoTextBreaksTheReader() =>
        Seeded.Check(
            Gen.OneOfConst("x", "y", "1", "2.5", "1,234", ",", ";", "\t", " ", "\"", "\n", "\r", "NA", "é", "-", "e")
                .Array[0, 30]
                .Select(string.Concat),
            3000,
            text =>
                Assert.True(
                    Record.Exception(() =>
                        Data.DataFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), new(), null)
                    )
                        is null
                            or InputException
                )
        );

    [Fact]
    public void LimitsAreRefusedByName()
    {
        Assert.Contains(
            "longer than 16 MB",
            Assert.Throws<InputException>(() => Read("x,y\n1,2\n3,4\n5,6\n7," + new string('8', 17 << 20))).Message,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "limit is 100,000",
            Assert
                .Throws<InputException>(() =>
                    Read(string.Join(',', Enumerable.Range(0, 100_001).Select(k => $"c{k}")) + "\n")
                )
                .Message,
            StringComparison.Ordinal
        );
        Table many = Read("y,g\n" + string.Concat(Enumerable.Range(0, 900).Select(k => $"{k},level{k}\n")));
        Assert.Contains(
            "900 levels",
            Assert.Throws<InputException>(() => new Iv().On(many, "y ~ g")).Message,
            StringComparison.Ordinal
        );
    }

    private static void AssertClean(Table table)
    {
        Assert.Equal([1234.5, 0.25, 7], table.Numbers("wage"));
        Assert.Equal([-2, 300, double.NaN], table.Numbers("größe"));
        Assert.Equal(["Bern", "St. Gall, old"], table["town"].Levels!);
    }

    private Table Read(string text, ReadOptions? options = null) =>
        Table.Read(_folder.Write("data.csv", text), options);
}
