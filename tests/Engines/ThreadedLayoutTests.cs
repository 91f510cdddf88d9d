using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Tests.Engines;

public class ThreadedLayoutTests
{
    private const double Costly = 1e9;

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 32_768)]
    [InlineData(3, 70_001)]
    [InlineData(128, 100_003)]
    public void RowsAreSortedStablyByEachColumnInTurn(int threads, int rows)
    {
        Random random = new(rows);
        double[] binary = Column(rows, () => random.Next(2) * -1.0);
        double[] rounded = Column(rows, () => Math.Round(Math.Tan(3 * random.NextDouble()), 2));
        double[] few = Column(rows, () => 1e9 + random.Next(5));
        var expected = Enumerable.Range(0, rows).OrderBy(i => binary[i]).ThenBy(i => rounded[i]).ThenBy(i => few[i]);

        using IDisposable scope = new Workers(threads).Enter();
        Assert.True(expected.SequenceEqual(Ordering.ByColumns([binary, rounded, few])));
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(128, 3)]
    [InlineData(5, 40_000)]
    public void MidranksSpanStripes(int threads, int levels)
    {
        Random random = new(levels);
        double[] values = Column(60_001, () => random.Next(levels));
        int[] below = new int[levels + 1];
        foreach (double value in values)
            below[(int)value + 1]++;
        for (int level = 0; level < levels; level++)
            below[level + 1] += below[level];
        var expected = values.Select(value => 0.5 * (below[(int)value] + below[(int)value + 1] + 1));

        using IDisposable scope = new Workers(threads).Enter();
        Assert.True(expected.SequenceEqual(Ordering.Midranks(values)));
    }

    [Theory]
    [InlineData(1, 1, 3)]
    [InlineData(3, 100_003, 2)]
    [InlineData(3, 100_003, 300)]
    public void EachCombinationOfKeysGivesItsFirstRow(int threads, int rows, int levels)
    {
        Random random = new(levels);
        double[] major = Column(rows, () => random.Next(levels));
        double[] minor = Column(rows, () => random.Next(levels) / 7.0);
        var firsts = Enumerable.Range(0, rows).DistinctBy(i => (major[i], minor[i]));
        var expected = firsts.OrderBy(i => major[i]).ThenBy(i => minor[i]);

        using IDisposable scope = new Workers(threads).Enter();
        Assert.True(expected.SequenceEqual(Ordering.FirstOfEach([major, minor])));
    }

    [Theory]
    [InlineData(65)]
    [InlineData(129)]
    [InlineData(20_011)]
    public void EveryHalvingCutsTheWidestDimension(int rows)
    {
        Random random = new(rows);
        double[][] x = [Column(rows + 7, () => random.Next(3)), Column(rows + 7, () => random.Next(4096) / 1024.0)];
        int[] groupStarts = [0, 7, rows + 7];
        int[] order = KdOrder.Arrange(x, groupStarts);

        Assert.Equal(Enumerable.Range(7, rows), order[7..].Order());
        CheckHalves(x, order[7..]);
        using IDisposable scope = new Workers(128).Enter();
        Assert.Equal(order, KdOrder.Arrange(x, groupStarts));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(128)]
    public void NestedLoopsDoEachPieceOnceAndKeepToTheThreads(int threads)
    {
        int[] visits = new int[40 * 50];
        int busy = 0;
        bool tooMany = false;
        void Visit(int piece)
        {
            if (Interlocked.Increment(ref busy) > threads)
                tooMany = true;
            Interlocked.Increment(ref visits[piece]);
            Interlocked.Decrement(ref busy);
        }

        using (new Workers(threads).Enter())
            Workers.Current.For(40, Costly, outer =>
                Workers.Current.For(50, Costly, inner => Visit(50 * outer + inner))
            );

        Assert.All(visits, count => Assert.Equal(1, count));
        Assert.False(tooMany);
        Assert.Equal(1, Workers.Current.Threads);
    }

    [Fact]
    public void AllThreadsCanWorkAtOnce()
    {
        using Barrier everyone = new(128);
        void Meet(int _) => Assert.True(everyone.SignalAndWait(TimeSpan.FromMinutes(2)));
        new Workers(128).For(128, Costly, Meet);
    }

    [Fact]
    public void AFailureReachesTheCallerAsItIs()
    {
        static void Fail(int piece) => ArgumentOutOfRangeException.ThrowIfEqual(piece, 77);
        Assert.Throws<ArgumentOutOfRangeException>(() => new Workers(8).For(1000, Costly, Fail));
    }

    private static double[] Column(int rows, Func<double> draw) => [.. Enumerable.Range(0, rows).Select(_ => draw())];

    private static void CheckHalves(double[][] x, int[] points)
    {
        if (points.Length <= Points.TileSize)
            return;

        double[] widest = x.MaxBy(column => points.Max(i => column[i]) - points.Min(i => column[i]))!;
        int half = (points.Length + 127) / 128 * Points.TileSize;
        Assert.True(points[..half].Max(i => widest[i]) <= points[half..].Min(i => widest[i]));
        CheckHalves(x, points[..half]);
        CheckHalves(x, points[half..]);
    }
}
