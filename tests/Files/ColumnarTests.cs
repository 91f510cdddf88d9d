using ParquetSharp;

namespace GpuEstim.Tests.Files;

/// <summary>Parquet and Arrow. Each fixture has the same four made-up rows, from the program in its name.</summary>
public sealed class ColumnarTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> Files =>
        [
            "pyarrow_v2.parquet",
            "pyarrow_int96.parquet",
            "duckdb_v2.parquet",
            "pyarrow_lz4.arrow",
            "pyarrow_stream.arrow",
            "polars.arrow",
        ];

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(Files))]
    public void EveryTypeIsRead(string file)
    {
        Table table = Tables.Read(Fixture(file));
        Assert.Equal([1.5, -2.25, double.NaN, 1e10], table.Numbers("wage"));
        Assert.Equal([1, 1, double.NaN, 0], table.Numbers("union"));
        Assert.Equal([0, -128, double.NaN, -99], table.Numbers("kids"));
        Assert.Equal([0.1, -12.34, double.NaN, 5], table.Numbers("price"));
        Assert.Equal("Zürich||Bern|Bern", table["town"].Labels());
        Assert.Equal("100000000000000001|100000000000000002||100000000000000001", table["id"].Labels());
        Assert.Equal("2020-01-31|1969-12-31||1970-01-01", table["day"].Labels());
        Assert.Equal(
            "2020-01-31T12:00:00.000000001|2020-01-31T12:00:00.000000002||1969-12-31T23:59:59.999999999",
            table["stamp"].Labels()
        );
        Texts.AssertRefused("invalid_data", "lists or records", () => table["tags"]);
    }

    [Fact]
    public void SixteenBitNumbersAreRead() =>
        Assert.Equal([0.5, 1, 2, 3], Tables.Read(Fixture("pyarrow_v2.parquet")).Numbers("half"));

    [Theory, MemberData(nameof(Files))]
    public void OnlyWantedColumnsAreKeptAndMissingCodesApply(string file)
    {
        Table table = Tables.Read(Fixture(file), new() { Columns = ["KIDS", "town"], Missing = ["-99", "Bern"] });
        Assert.Equal(["town", "kids"], table.ColumnNames);
        Assert.Equal([0, -128, double.NaN, double.NaN], table.Numbers("kids"));
        Assert.Equal("Zürich|||", table["town"].Labels());
    }

    [Theory, MemberData(nameof(Files))]
    public void AFileThatIsCutShortIsRefused(string file)
    {
        byte[] whole = File.ReadAllBytes(Fixture(file));
        foreach (int length in new[] { 16, whole.Length / 2, whole.Length - 8 })
            Texts.AssertRefused("malformed_file", "export", () => Tables.Read(_folder.Write("cut", whole[..length])));
    }

    [Fact]
    public void OptionsForTextAreRefused() =>
        Texts.AssertRefused("not_applicable", "Separator", () =>
            Tables.Read(Fixture("polars.arrow"), new() { Separator = ';' })
        );

    [Fact]
    public void AFolderIsOneTableWhoseNamesAreColumns()
    {
        WriteParquet("year=2009/region=a%2Fb/part-0.parquet", "x", [1, 2]);
        WriteParquet("year=2010/region=NA/part-0.parquet", "x", [3]);
        WriteParquet("year=2010/region=__HIVE_DEFAULT_PARTITION__/part-0.parquet", "z", [4]);
        _folder.Write("_SUCCESS", "");
        _folder.Write(".part-0.crc", "crc");

        Table table = Tables.Read(_folder.Root);
        Assert.Equal([2009, 2009, 2010, 2010], table.Numbers("year"));
        Assert.Equal("a/b|a/b|NA|", table["region"].Labels());
        Assert.Equal([1, 2, 3, double.NaN], table.Numbers("x"));
        Assert.Equal([double.NaN, double.NaN, double.NaN, 4], table.Numbers("z"));
    }

    [Fact]
    public void AColumnOfTheFileOutranksItsFolder()
    {
        WriteParquet("x=1/part-0.parquet", "x", [1.5, 1.25]);
        Assert.Equal([1.5, 1.25], Tables.Read(_folder.Root).Numbers("x"));
    }

    [Fact]
    public void OtherFoldersAreRefused()
    {
        Texts.AssertRefused("unreadable_file", "folder with no data", () => Tables.Read(_folder.Root));
        WriteParquet("part-0.parquet", "x", [1]);
        _folder.Write("notes.txt", "x\n2\n");
        Texts.AssertRefused("unreadable_file", "notes.txt' is neither", () => Tables.Read(_folder.Root));
        Directory.CreateDirectory(_folder["_delta_log"]);
        Texts.AssertRefused("unreadable_file", "Delta Lake", () => Tables.Read(_folder.Root));
    }

    [Fact]
    public void ManyBatchesAndRowGroupsKeepTheirOrder()
    {
        double[] values = [.. Enumerable.Range(0, 70_000).Select(k => k / 7.0)];
        WriteParquet("long.parquet", "x", values, values);
        Assert.True(Tables.Read(_folder["long.parquet"]).Numbers("x").SequenceEqual([.. values, .. values]));
    }

    private static string Fixture(string file) => Project.Fixture(Path.Combine("writers", file));

    private void WriteParquet(string path, string column, params double[][] rowGroups)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[path])!);
        using ParquetFileWriter file = new(_folder[path], [new Column<double>(column)]);
        foreach (double[] values in rowGroups)
        {
            using RowGroupWriter group = file.AppendRowGroup();
            using LogicalColumnWriter<double> writer = group.NextColumn().LogicalWriter<double>();
            writer.WriteBatch(values);
        }

        file.Close();
    }
}
