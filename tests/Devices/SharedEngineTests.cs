using CsCheck;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Engine.Sharing;
using GpuEstim.Tests.Engines;

namespace GpuEstim.Tests.Devices;

/// <summary>Several cards, each of them the CPU in disguise, against one.</summary>
public sealed class SharedEngineTests
{
    private static readonly IEngine Cpu = TestEngines.Get(Setups.QuickEngine);

    [Fact, Trait("Speed", "Slow")]
    public void AnyNumberOfCardsGivesOneCardsAnswers()
    {
        var jobs = Gen.Select(Gen.Int[2, 500], Gen.Int[2, 5], Gen.Int[1, 3], Gen.Bool);
        Seeded.Check(jobs, count: 25, job =>
        {
            (int rows, int cards, int groups, bool anchored) = job;
            using SharedEngine team = Team([.. Enumerable.Range(0, cards).Select(k => new MockCard($"cuda:{k}"))]);
            double[][] expected = Everything(Cpu, rows, groups, anchored);
            double[][] found = Everything(team, rows, groups, anchored);
            for (int k = 0; k < expected.Length; k++)
                Close.All(expected[k], found[k], 1e-10);
        });
    }

    [Theory, InlineData(0), InlineData(2)]
    public void AFailingCardEndsTheOperationOnceTheOthersHaveStopped(int failing)
    {
        using ManualResetEventSlim failed = new();
        int finished = 0;
        void Behave(MockCard card)
        {
            if (card.Device == $"cuda:{failing}")
            {
                failed.Set();
                throw new DeviceException($"{card.Device} failed.");
            }

            Assert.True(failed.Wait(TimeSpan.FromMinutes(1)), "The cards do not work at the same time.");
            Interlocked.Increment(ref finished);
        }

        MockCard[] cards =
        [
            .. Enumerable.Range(0, 3).Select(k => new MockCard($"cuda:{k}") { AfterOperation = Behave }),
        ];
        double[][] x = new Draws(1).Normal(600, 2);
        using (SharedEngine team = Team(cards))
        {
            using Smoother smoother = team.Smoother(x, bandwidth: 1, Kernel.Gaussian);
            DeviceException failure = Assert.Throws<DeviceException>(() => smoother.Sums([x[0]]));
            Assert.Equal($"cuda:{failing} failed.", failure.Message);
            Assert.Equal(2, finished);
        }

        Assert.All(cards, card => Assert.True(card.IsDisposed && card.OpenSessions == 0));
    }

    [Fact]
    public void ACancellationOnAnyCardIsACancellation()
    {
        MockCard cancelled = new("cuda:1") { AfterOperation = _ => throw new OperationCanceledException() };
        double[][] x = new Draws(1).Normal(300, 2);
        using SharedEngine team = Team([new("cuda:0"), cancelled]);
        using Smoother smoother = team.Smoother(x, bandwidth: 1, Kernel.Gaussian);

        Assert.Throws<OperationCanceledException>(() => smoother.Sums([x[0]]));
    }

    [Fact]
    public void ACardThatWillNotOpenClosesThoseBeforeIt()
    {
        MockCard first = new("cuda:0");
        MockCard Open(int number)
        {
            if (number > 0)
                throw new DeviceException($"It is busy.");
            return first;
        }

        Assert.Throws<DeviceException>(() => SharedEngine.OpenEach([0, 1], (int number) => Open(number)));
        Assert.True(first.IsDisposed);
    }

    private static SharedEngine Team(MockCard[] cards) => new(cards, new CardTeam(cards.Length));

    // A column from every operation.
    private static double[][] Everything(IEngine engine, int rows, int groups, bool anchored)
    {
        Draws draws = new(rows);
        double[][] x = [draws.Levels(rows, 40), draws.Levels(rows, 8)];
        double[][] g = draws.Normal(rows, 1);
        double[] group = draws.Levels(rows, groups);
        int[] order = Ordering.ByColumns([group, x[0]]);
        int[] anchors = [.. order.Where((row, k) => k % 3 == 0 || group[row] != group[order[k - 1]])];
        Geometry geometry = anchored
            ? new(x, [9, 9], group, Kernel.Biweight, dense: false, new(anchors, order))
            : new(x, [9, 9], group, Kernel.Biweight, dense: false);

        using Smoother smoother = new(engine, geometry);
        Divergence divergence = new(-1, rows);
        double[][] sums = smoother.Sums(g);
        LocalSolution solution = smoother.Solve(divergence, g);
        double[][] gradient = smoother.TiltedSums(divergence, solution.Lambda, g, sums, bend: false, transposed: true);

        using NearestRows nearest = new(engine, new(x, g, seed: 1));
        double[][] overNeighbors = nearest.Find(rows / 2).Sums(g);
        return [sums[0], smoother.TransposedSums(sums)[0], solution.Value, gradient[0], overNeighbors[0]];
    }
}
