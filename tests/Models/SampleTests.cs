using CsCheck;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Models;

public class SampleTests
{
    private static readonly Model Simple = Model.Formula("y ~ 1");

    [Fact]
    public void OnlyATableReadForOneFitLosesTheRowsThatTheFitLeavesOut()
    {
        double[] y = [1, double.NaN, 2, 5, 3, 8];
        Table table = Table.FromColumns(("y", y), ("x", new double[] { 1, 2, 3, 4, 5, 6 }));
        FitResult kept = new Iv().On(table, "y ~ x");
        Assert.Equal(y, table.Numbers("y"));

        table.IsForOneFit = true;
        FitResult freed = new Iv().On(table, "y ~ x");
        Assert.Equal([1, 2, 5, 3, 8], table.Numbers("y"));
        Assert.Equal("row 3", table.Locate(1));
        Assert.Equal((kept["x"].Estimate, 1), (freed["x"].Estimate, freed.Dropped));
    }

    [Fact]
    public void RowsAreCountedByCause()
    {
        Table data = Table.FromColumns(
            ("y", new[] { 1, 2, double.NaN, 4, 5, 6, 7 }),
            ("w", new[] { 2, 0, 1, double.NaN, 3, -1, 1 }),
            ("f", new double[] { 2, 1, 1, 1, 1, 1, 0 })
        );
        RowChoice choice = new()
        {
            Where = "y != 6",
            Weights = "w",
            Frequency = "f",
        };

        Sample repeated = Sample.Select(data, Simple, choice);
        Assert.Equal([1, 1, 5], repeated.Table.Numbers("y"));
        Assert.Equal([2, 2, 3], repeated.Weights!);
        Assert.Null(repeated.Frequencies);
        Assert.Equal((1, 2, 1), (repeated.Excluded, repeated.Dropped, repeated.ZeroWeights));
        Assert.Equal(
            ["2 rows with missing values were dropped (y: 1, w: 1, Where: 1).", "1 row of weight zero was left out."],
            repeated.Notes.Select(note => note.InCSharp())
        );

        Sample counted = Sample.Select(data, Simple, choice with { RepeatRows = false });
        Assert.Equal([1, 5], counted.Table.Numbers("y"));
        Assert.Equal([2, 1], counted.Frequencies!);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(double.PositiveInfinity)]
    public void ABadWeightIsLocated(double weight)
    {
        Table data = Table.FromColumns(("y", new double[] { 1, 2 }), ("w", new[] { 1, weight }));
        InputException error = Assert.Throws<InputException>(() =>
            Sample.Select(data, Simple, new() { Weights = "w" })
        );
        Assert.Contains("on row 2", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void FrequenciesMayExceedTheLimitOnRowsIfRowsAreNotRepeated()
    {
        Table data = Table.FromColumns(("y", new double[] { 1, 2 }), ("f", new[] { 1e9, 1e9 }));
        RowChoice choice = new() { Frequency = "f" };
        Assert.Equal("limit_exceeded", Assert.Throws<InputException>(() => Sample.Select(data, Simple, choice)).Code);
        Assert.Equal(2, Sample.Select(data, Simple, choice with { RepeatRows = false }).Table.RowCount);
    }

    [Fact]
    public void ARepeatedRowIsNoSingleton()
    {
        Table data = Table.FromColumns(
            ("y", new double[] { 1, 2, 3, 4, 5 }),
            ("g", new[] { 1, 2, 3, 3, double.NaN }),
            ("f", new double[] { 1, 2, 1, 0, 1 })
        );
        Sample sample = Sample.Select(data, Model.Formula("y ~ f", null, ["g"]), new() { Frequency = "f" });
        Assert.Equal([2, 2], sample.Table.Numbers("y"));
        Assert.Equal(2, sample.Singletons);
    }

    [Fact]
    public void SingletonsAreThoseThatRepeatedPassesFind() =>
        Seeded.Check(Gen.Int[0, 9].Array[3].Array[1, 40], 300, rows =>
        {
            double[] Key(int effect) => Array.ConvertAll(rows, row => (double)row[effect]);
            int[] copies = Array.ConvertAll(rows, row => row[2] == 0 ? 2 : 1);
            List<int> left = [.. Enumerable.Range(0, rows.Length)];
            bool IsAlone(int i, int effect) => left.Count(j => rows[j][effect] == rows[i][effect]) == 1;
            for (int pass = 0; pass < rows.Length; pass++)
                left = left.FindAll(i => copies[i] > 1 || !(IsAlone(i, 0) || IsAlone(i, 1)));

            List<int> found = SingletonRows.Among([Grouping.Of([Key(0)]), Grouping.Of([Key(1)])], copies);
            Assert.Equal(Enumerable.Range(0, rows.Length).Except(left), found.Order());
        });

    // Each pass over all the rows would find only the two ends.
    [Fact]
    public void ALongChainOfWorkersAndFirmsUnravels()
    {
        const int Rows = 200_000;
        double[] workers = [.. Enumerable.Range(0, Rows).Select(row => (double)(row / 2))];
        double[] firms = [.. Enumerable.Range(0, Rows).Select(row => (double)((row + 1) / 2))];
        int[] once = [.. Enumerable.Repeat(1, Rows)];
        Assert.Equal(Rows, SingletonRows.Among([Grouping.Of([workers]), Grouping.Of([firms])], once).Count);
    }

    [Fact]
    public void GroupsAreNumberedInTheOrderOfTheirValues() =>
        Seeded.Check(Gen.Select(Gen.Int[-3, 3].Array[2].Array[1, 30], Gen.OneOfConst(1, 0.3, 1e17)), 300, draw =>
        {
            (int[][] rows, double scale) = draw;
            (double, double)[] pairs = Array.ConvertAll(rows, row => (row[0] * scale, (double)row[1]));
            List<(double, double)> sorted = [.. pairs.Distinct().Order()];

            Grouping groups = Grouping.Of([
                Array.ConvertAll(pairs, pair => pair.Item1),
                Array.ConvertAll(pairs, pair => pair.Item2),
            ]);
            Assert.Equal(sorted.Count, groups.Count);
            Assert.Equal(pairs.Select(pair => sorted.IndexOf(pair)), groups.OfRow);
        });
}
