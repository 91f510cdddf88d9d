using CsCheck;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Engine.Neighbors.Sorted;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

/// <summary>Neighbours by running sums, against the passes over all pairs.</summary>
public class SortedNeighborTests
{
    private static readonly Gen<string> Designs = Gen.OneOfConst(
        "normal",
        "rounded",
        "lattice",
        "constant",
        "binary",
        "zeros",
        "absorbed",
        "plane",
        "dummies",
        "cells"
    );

    private static readonly Gen<string> Clusterings = Gen.OneOfConst("none", "none", "small", "few", "mixed", "local");

    // The share of the rows that may be neighbours, with both ends.
    private static readonly Gen<double> Shares = Gen.OneOf(Gen.Double[0, 1], Gen.OneOfConst(0, 0.02, 0.2, 0.99, 1));

    [Fact]
    public void SmallSamplesMatchThePlainRoute()
    {
        var cases = Gen.Select(Gen.OneOf(Gen.Int[2, 9], Gen.Int[60, 200]), Designs, Clusterings, Shares, Gen.Int);
        Seeded.Check(cases, 200, drawn => Compare(drawn.Item1, drawn.Item2, drawn.Item3, drawn.Item4, drawn.Item5));
    }

    [Fact, Trait("Speed", "Slow")]
    public void SamplesOfSeveralTilesMatchThePlainRoute()
    {
        var cases = Gen.Select(Gen.Int[400, 900], Designs, Clusterings, Shares, Gen.Int);
        Seeded.Check(cases, 60, drawn => Compare(drawn.Item1, drawn.Item2, drawn.Item3, drawn.Item4, drawn.Item5));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(4097, "rounded", "none")]
    [InlineData(4200, "cells", "mixed")]
    public void SamplesOfSeveralPiecesMatchThePlainRoute(int rows, string design, string clustering) =>
        Compare(rows, design, clustering, share: 0.1, seed: 3);

    [Theory, InlineData("rounded", "small"), InlineData("cells", "none"), Trait("Speed", "Slow")]
    public void ThreadsChangeNoDigit(string design, string clustering)
    {
        const int Rows = 13_000;
        Draws draws = new(5);
        double[][] x = Coordinates(draws, design, Rows);
        Dependence blocks = Blocks(draws, clustering, x[0]);
        NeighborLayout layout = new(x, [], seed: 9);
        double[][] moments = draws.Normal(Rows, 2);

        using Neighbors alone = Sorted(new Workers(1), layout, blocks, 900);
        using Neighbors shared = Sorted(new Workers(7), layout, blocks, 900);
        Assert.Equal(alone.Sums(moments), shared.Sums(moments));
        Assert.Equal(alone.MutualProducts(moments, moments[1]), shared.MutualProducts(moments, moments[1]));
    }

    [Fact]
    public void AHugeValueSpoilsNoWindowThatLacksIt()
    {
        const int Rows = 5000;
        double[] values = Columns.Of(Rows, i => i < Rows / 2 ? 0.1 : 0);
        values[10] = 1e15 / 3;
        NeighborLayout layout = new([Columns.Of(Rows, i => i)], [], seed: 1);
        using Neighbors neighbors = Sorted(new Workers(1), layout, new Independence(Rows), 4);

        foreach (double[] sums in new[] { neighbors.Sums([values])[0], neighbors.TransposedSums([values])[0] })
        {
            Close.Relative(0.4, sums[10], 1e-15);
            Close.Relative(0.4, sums[2000], 1e-15);
            Assert.Equal(0, sums[4000]);
        }
    }

    [Theory, InlineData(1e-250), InlineData(1e250), InlineData(0), InlineData(double.NaN)]
    public void SumsKeepTheirScale(double value)
    {
        NeighborLayout layout = new(
            [
                [1, 2, 4, 8],
            ],
            [],
            seed: 1
        );
        using Neighbors neighbors = Sorted(new Workers(1), layout, new Independence(4), 2);
        Assert.Equal(Columns.Constant(4, 2 * value), neighbors.Sums([Columns.Constant(4, value)])[0]);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("y ~ c | x ~ z1", null, null)]
    [InlineData("y ~ c | x ~ z1", "unit", "w")]
    [InlineData("y ~ c | unit + period | x ~ z1", "unit", null)]
    [InlineData("y ~ c | unit | x ~ z1", "period", "w")]
    [InlineData("y ~ x + I(c > 0) | I(z1 > 0) + I(z2 > 0) + I(c > 0)", null, null)]
    [InlineData("y ~ x + I(c > 0) | I(z1 > 0) + I(z2 > 0) + I(c > 0)", "unit", null)]
    public void TestsAndSetsAreThoseOfDenseSums(string formula, string? cluster, string? weights)
    {
        Table data = WeakIvPanel.Draw(units: 60, periods: 7);
        WeakIv settings = new()
        {
            Null = 0.9,
            Cluster = cluster,
            Weights = weights,
        };
        var fast = (WeakIvResult)settings.On(data, formula);
        var dense = (WeakIvResult)(settings with { DenseSums = true }).On(data, formula);

        Assert.Contains("running sums", fast.Route);
        Assert.DoesNotContain("running sums", dense.Route);
        Close.Relative(dense.Tests[0].Statistic, fast.Tests[0].Statistic, 1e-9);
        Close.Relative(dense.ConfidenceSets[0].Intervals[0].High, fast.ConfidenceSets[0].Intervals[0].High, 1e-9);
    }

    [Fact, Trait("Speed", "Slow")]
    public void OptimalInstrumentsAreThoseOfDenseSums()
    {
        Table data = WeakIvPanel.Draw(units: 60, periods: 7);
        Iv settings = new() { Method = IvMethod.Knn };
        FitResult fast = settings.On(data, "y ~ x | z1");
        FitResult dense = (settings with { DenseSums = true }).On(data, "y ~ x | z1");

        Assert.Contains("running sums", fast.Route);
        Assert.Equal("nearest neighbours", dense.Route);
        Assert.Equal(dense.Smoothing!.Neighbors, fast.Smoothing!.Neighbors);
        Fits.Agree(dense, fast, 1e-8);
    }

    [Fact]
    public void DistinctPointsInAPlaneAreLeftToTheEngine() =>
        Assert.Null(SortedRows.Of(new(new Draws(1).Normal(50, 2), [], seed: 1)));

    // The values are whole numbers, so their sums are exact in any order.
    private static void Compare(int rows, string design, string clustering, double share, int seed)
    {
        Draws draws = new(seed);
        double[][] x = Coordinates(draws, design, rows);
        Dependence blocks = Blocks(draws, clustering, x[0]);
        int largest = blocks.Units is null ? 1 : (int)blocks.Groupings[0].Totals(Columns.Constant(rows, 1)).Max();
        int count = Math.Max((int)(share * (rows - largest)), 1);

        double[] Whole() => Array.ConvertAll(draws.Levels(rows, 19), value => value - 9);
        double[][] moments = [Whole(), Whole()];
        double[] slope = Whole();
        NeighborLayout layout = new(x, moments, seed);

        Workers workers = new(2);
        using Neighbors fast = Sorted(workers, layout, blocks, count);
        using Neighbors plain = blocks.Units is null
            ? new RowNeighbors(new CpuEngine(workers), layout, blocks, count)
            : new ClusterNeighbors(workers, x, layout, blocks, count);
        Assert.Equal(plain.Sums(moments), fast.Sums(moments));
        Assert.Equal(plain.TransposedSums(moments), fast.TransposedSums(moments));
        Assert.Equal(plain.MutualProducts(moments, slope).ToArray(), fast.MutualProducts(moments, slope).ToArray());
    }

    private static SortedNeighbors Sorted(Workers workers, NeighborLayout layout, Dependence blocks, int count)
    {
        Grouping? clusters = blocks.Units is null ? null : blocks.Groupings[0];
        SortedRows rows = SortedRows.Of(layout, clusters?.OfRow, clusters?.Count ?? 0)!;
        return new(workers, SortedNearest.Find(rows, count, workers)!, layout.Order, blocks, count);
    }

    private static double[][] Coordinates(Draws draws, string design, int rows)
    {
        // In several dimensions every point is drawn from a pool of half as many.
        double[][] Repeated(params double[][] pool)
        {
            double[] picks = draws.Levels(rows, rows / 2);
            return Array.ConvertAll(pool, column => Array.ConvertAll(picks, pick => column[(int)pick]));
        }

        return design switch
        {
            "normal" => [draws.Normal(rows)],
            "rounded" => [draws.Named("ties", rows)],
            "lattice" => [Columns.Of(rows, i => i)],
            "constant" => [new double[rows]],
            "binary" => [draws.Levels(rows, 2)],
            "zeros" => [Array.ConvertAll(draws.Normal(rows), value => Math.Max(value, 0))],

            // Rounding makes distinct points tie: small ones as a large one sees them, and tiny ones with each other.
            "absorbed" => [Columns.Of(rows, i => draws.Normal() * Math.Pow(10, i % 9 == 0 ? 20 : -170 * (i % 2)))],
            "plane" => Repeated(draws.Normal(rows), draws.Normal(rows)),
            "dummies" => Repeated([.. Enumerable.Range(0, 5).Select(_ => draws.Levels(rows, 2))]),
            _ => Repeated(draws.Levels(rows, 15).Times(0.1), draws.Levels(rows, 9).Times(0.3), draws.Levels(rows, 3)),
        };
    }

    private static Dependence Blocks(Draws draws, string clustering, double[] x)
    {
        int rows = x.Length;
        double[] labels = clustering switch
        {
            "small" => draws.Levels(rows, Math.Max(rows / 4, 2)),
            "few" => draws.Levels(rows, 3),
            "mixed" => Columns.Of(rows, i => i % 3 == 0 ? -1 - i % 2 : i / 4),
            "local" => Array.ConvertAll(x, value => Math.Round(3 * value)),
            _ => new double[rows],
        };
        Grouping clusters = Grouping.Of([labels]);
        return clusters.Count == 1 ? new Independence(rows) : new Clustering(rows, ["g"], [clusters]);
    }
}
