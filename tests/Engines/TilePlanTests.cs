using CsCheck;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Gpu;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>How a GPU's work is cut into blocks.</summary>
[Collection(TestEngines.SharedDevice)]
public sealed class TilePlanTests
{
    // Two for each of an A100's multiprocessors.
    private const int FullCard = 216;

    [Fact]
    public void ThePartsHoldEachSourceOfTheTilesInReachOnceAndNoOther() =>
        Gen.Select(Gen.Int[1, 900], Gen.Int[1, 3], Gen.Double[0.05, 2])
            .Sample(
                (rows, dimensions, bandwidth) =>
                {
                    Points points = Arrange(rows, dimensions, bandwidth).Sites;
                    for (int tile = 0; tile < points.AllTiles.Count; tile++)
                    {
                        TilePlan plan = TilePlan.Of(points, tile, points, reach: 1);
                        IEnumerable<int> expected = Enumerable
                            .Range(0, points.AllTiles.Count)
                            .Where(other => points.Reaches(tile, points, other, reach: 1))
                            .SelectMany(other => Enumerable.Range(points.TileStarts[other], points.SizeOf(other)));
                        Assert.Equal(expected, Sources(plan));
                        Assert.All(plan.Parts, Assert.NotEmpty);
                    }
                },
                seed: "0000000000000",
                iter: 20,
                threads: 1
            );

    [Theory, InlineData(2000, 1, 0.001), InlineData(2000, 4, 9), InlineData(7000, 2, 0.1)]
    public void TwoThousandRowsFillACardAtAnyBandwidth(int rows, int dimensions, double bandwidth)
    {
        Points points = Arrange(rows, dimensions, bandwidth).Sites;

        Assert.InRange(Blocks(points, points), FullCard, int.MaxValue);
    }

    [Fact]
    public void AThousandAnchorsFillACardInEitherDirection()
    {
        Points anchors = Arrange(rows: 1000, dimensions: 2, bandwidth: 0.5).Sites;
        Points rows = Arrange(rows: 3000, dimensions: 2, bandwidth: 0.5).Sites;

        Assert.InRange(Blocks(anchors, rows), FullCard, int.MaxValue);
        Assert.InRange(Blocks(rows, anchors), FullCard, int.MaxValue);
        Assert.InRange(Blocks(anchors, anchors), FullCard, int.MaxValue);
    }

    [Fact]
    public void FewSitesAmongTwoThousandRowsFillACardInEitherDirection()
    {
        Points sites = Arrange(rows: 64, dimensions: 2, bandwidth: 9).Sites;
        Points rows = Arrange(rows: 2000, dimensions: 2, bandwidth: 9).Sites;

        Assert.InRange(Blocks(sites, rows), FullCard, int.MaxValue);
        Assert.InRange(Blocks(rows, sites), FullCard, int.MaxValue);
    }

    [Fact]
    public void ASlowLaunchDoesNotLeaveTheNextWithTooFewBlocks()
    {
        LaunchPace pace = new();
        for (int launch = 0; launch < 10; launch++)
            pace.Observe(batches: 2048, TimeSpan.FromSeconds(60));

        Assert.All(Enumerable.Range(FullCard, 5000), parts => Assert.InRange(pace.Blocks(parts), FullCard, parts));
    }

    [Fact]
    public void ManySmallGroupsNeedRoomForTheirRowsAlone()
    {
        const int Groups = 1000;
        int[] starts = [.. Enumerable.Range(0, Groups + 1).Select(group => 3 * group)];
        Points points = new([new double[starts[^1]]], starts);

        Plan plan = new([.. Enumerable.Range(0, Groups).Select(tile => TilePlan.Of(points, tile, points, reach: 1))]);

        Assert.Equal(points.Count, plan.Places);
    }

    [Fact]
    public void ScatteredSourcesAreBridgedIntoFewRunsThatStillHoldThemAll()
    {
        // Every other tile is near the target, and after the first thousand only every fourth.
        const int Tiles = 4000;
        static bool IsNear(int tile) => tile % (tile < 1000 ? 2 : 4) == 0;
        double[] x = Setups.Column(Tiles * Points.TileSize, i => IsNear(i / Points.TileSize) ? 0 : 5);
        Points points = new([x], [0, x.Length]);

        int[] sources = [.. Sources(TilePlan.Of(points, tile: 0, points, reach: 1))];

        Assert.Equal(x.Count(value => value == 0), sources.Count(source => x[source] == 0));
        Assert.Equal((1000 + 3000 / 4) * Points.TileSize, sources.Length);
    }

    // Ranges of tiles are what several cards or ranks take. So many rows also need several launches to a pass.
    [Theory, InlineData(Precision.Double), InlineData(Precision.Single), Trait("Speed", "Slow")]
    public void RangesOfTilesChangeNoBit(Precision precision)
    {
        const int Rows = 6000;
        Geometry geometry = Arrange(Rows, dimensions: 2, bandwidth: 1.5);
        using IKernelSession session = TestEngines.Get("opencl", precision).Load(geometry);
        using Block values = new(Rows, 1);
        new Draws(2).Normal(Rows, 1)[0].CopyTo(values.Data, 0);

        double[] Results(params TileRange[] ranges)
        {
            using Block sums = new(Rows, 1);
            using Block records = new(Rows, MultiplierRecord.Lambda + 1);
            foreach (TileRange range in ranges)
            {
                session.Sums(PairWeight.Kernel, values, sums, range);
                session.Multipliers(new Divergence(-1, Rows), values, records, range);
            }

            return [.. sums.Slice(0, Rows), .. records.Slice(0, Rows)];
        }

        TileRange all = geometry.Sites.AllTiles;
        Assert.Equal(Results(all), Results(new(0, 1), new(1, 1), new(1, 40), new(40, all.End)));
    }

    private static Geometry Arrange(int rows, int dimensions, double bandwidth)
    {
        double[][] x = new Draws(rows).Normal(rows, dimensions);
        return new(x, Setups.Column(dimensions, _ => bandwidth), groups: null, Kernel.Biweight, dense: false);
    }

    private static IEnumerable<int> Sources(TilePlan plan) =>
        plan.Parts.SelectMany(runs => runs).SelectMany(run => Enumerable.Range(run.First, run.Count));

    private static int Blocks(Points targets, Points sources) =>
        Enumerable.Range(0, targets.AllTiles.Count).Sum(tile => TilePlan.Of(targets, tile, sources, 1).Parts.Length);
}
