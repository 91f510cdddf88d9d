using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Running;
using GpuEstim.Tests.Engines;

namespace GpuEstim.Tests.Devices;

/// <summary>Which operations auto sends to a card. Unless a test says otherwise, opening one is free.</summary>
[Trait("Speed", "Slow")]
public sealed class AutoEngineTests
{
    private const int Rows = 4000;
    private const int Threads = 8;

    private readonly IEngine _cpu = TestEngines.Get(Setups.QuickEngine);
    private readonly List<Phrase> _notes = [];
    private int _searches;

    [Theory]
    [InlineData("few rows", 1000, 4, Kernel.Gaussian, 1, false, "cpu")]
    [InlineData("all pairs", Rows, 4, Kernel.Gaussian, 1, false, "cuda:0")]
    [InlineData("running sums", 20_000, 1, Kernel.Biweight, 1, false, "cpu")]
    [InlineData("a line made dense", Rows, 1, Kernel.Biweight, 1, true, "cuda:0")]
    [InlineData("interpolation", 20_000, 2, Kernel.Gaussian, 2, false, "cpu")]
    [InlineData("a plane with no shortcut", 6000, 2, Kernel.Laplace, 1, false, "cuda:0")]
    [InlineData("few pairs within reach", 50_000, 2, Kernel.Biweight, 0.02, false, "cpu")]
    public void ASumIsJudgedByItsRoute(string job, int rows, int width, Kernel kernel, double h, bool dense, string on)
    {
        using AutoEngine engine = Auto(new MockCard("cuda:0"));
        double[][] x = new Draws(1).Normal(rows, width);
        using Smoother smoother = engine.Smoother(x, h, kernel, dense);

        smoother.Sums([x[0]]);

        Assert.True(engine.Device == on, $"{job} ran on {engine.Device}");
        Assert.Equal(on == "cpu" ? 0 : 1, _searches);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(5)]
    public void LocalProblemsOnALineGoToTheCardUnlessTheCpuHasASeriesForThem(int moments)
    {
        const int ManyRows = 9000;
        Draws draws = new(2);
        double[][] x = draws.Normal(ManyRows, 1);
        double[][] g = draws.Normal(ManyRows, moments);
        using AutoEngine engine = Auto(new MockCard("cuda:0"));
        using Smoother smoother = engine.Smoother(x, bandwidth: 0.5, Kernel.Biweight);

        smoother.Solve(new Divergence(-1, ManyRows), g);

        // The mock card is the CPU too, so the route is the CPU's wherever it ran.
        Assert.Equal(smoother.Routes.HasFlag(Routes.Series) ? "cpu" : "cuda:0", engine.Device);
    }

    [Theory, InlineData(400, "cpu"), InlineData(2000, "cuda:0")]
    public void AnchorsCountInPlaceOfRows(int anchors, string expected)
    {
        const int ManyRows = 40_000;
        double[][] x = new Draws(3).Normal(ManyRows, 3);
        AnchorLayout layout = new(Ordering.Identity(anchors), Ordering.Identity(ManyRows));
        using AutoEngine engine = Auto(new MockCard("cuda:0"));
        using Smoother smoother = new(engine, new Geometry(x, [1, 1, 1], null, Kernel.Gaussian, false, layout));

        smoother.TransposedSums(smoother.Sums([x[0]]));

        Assert.Equal(expected, engine.Device);
    }

    [Fact]
    public void TiesCountOnce()
    {
        Draws draws = new(4);
        double[][] x = Setups.Columns(4, () => draws.Levels(100_000, 5));
        using AutoEngine engine = Auto(new MockCard("cuda:0"));
        using Smoother smoother = engine.Smoother(x, bandwidth: 1, Kernel.Gaussian);

        smoother.Sums([x[0]]);

        Assert.Equal(0, _searches);
    }

    [Fact]
    public void ACardIsOpenedOnceTheWorkWouldHavePaidForIt()
    {
        MockCard card = new("cuda:0");
        double[][] x = new Draws(5).Normal(Rows, 4);
        List<string> devices = [];
        using (AutoEngine engine = Auto(card, patience: 2.5 * Rows * Rows / Threads))
        {
            for (int pass = 0; pass < 4; pass++)
            {
                using Smoother smoother = engine.Smoother(x, bandwidth: 1, Kernel.Gaussian);
                smoother.Sums([x[0]]);
                devices.Add(engine.Device);
            }
        }

        Assert.Equal(["cpu", "cpu", "cuda:0", "cuda:0"], devices);
        Assert.Equal(1, _searches);
        Assert.Equal(2, card.Operations);
        Assert.Equal(0, card.OpenSessions);
        Assert.True(card.IsDisposed);
    }

    [Theory, InlineData(1, "cuda:0"), InlineData(4, "cpu")]
    public void MoreThreadsKeepMoreWorkOnTheCpu(int threads, string expected)
    {
        double[][] x = new Draws(5).Normal(Rows, 4);
        using AutoEngine engine = Auto(new MockCard("cuda:0"), patience: 0.5 * Rows * Rows, threads);
        using Smoother smoother = engine.Smoother(x, bandwidth: 1, Kernel.Gaussian);

        smoother.Sums([x[0]]);

        Assert.Equal(expected, engine.Device);
    }

    [Fact]
    public void TheCpuRedoesWhatAFailingCardLeftAndSaysSo()
    {
        MockCard card = MockCard.FailingAfter(operations: 1, "cuda:0");
        double[][] x = new Draws(6).Normal(Rows, 4);
        using AutoEngine engine = Auto(card);
        using Smoother smoother = engine.Smoother(x, bandwidth: 1, Kernel.Gaussian);
        using Smoother plain = _cpu.Smoother(x, bandwidth: 1, Kernel.Gaussian);

        foreach (double[] column in x)
            Close.All(plain.Sums([column])[0], smoother.Sums([column])[0], 1e-11);

        Assert.Equal(2, card.Operations);
        Assert.Equal("cpu", engine.Device);
        Assert.Matches("rest of the work went to cpu. cuda:0 failed", Assert.Single(_notes).InCSharp());
    }

    [Fact]
    public void NeighboursFoundOnACardAreSummedOnTheCpu()
    {
        double[][] x = new Draws(7).Normal(Rows, 2);
        NeighborLayout layout = new(x, content: [], seed: 1);
        using AutoEngine engine = Auto(MockCard.FailingAfter(operations: 1, "cuda:0"));
        using NearestRows nearest = new(engine, layout);
        using NearestRows plain = new(_cpu, layout);

        Close.All(plain.Find(50).Sums(x)[0], nearest.Find(50).Sums(x)[0], 1e-11);
        Assert.Single(_notes);
    }

    [Theory]
    [InlineData("FAIL_LAUNCH", "1", "cuda:0 was not used. .*unspecified launch failure.* The work went to cpu")]
    [InlineData("FAIL_INIT", "999", "did not start.* The work went to cpu")]
    public void ALargeJobFallsBackFromABrokenDriverAndSaysSo(string setting, string value, string note)
    {
        // One dense pass over a few more pairs than one thread is left to do.
        using TempFolder folder = new();
        IEnumerable<string> lines = new Draws(8).Normal(90_000).Select(z => $"{z * z:F3},{z:F4}");
        string data = folder.Write("large.csv", string.Join('\n', lines.Prepend("y,z")));
        string options = "--moment \"y - m\" --given z --at m=1 --bandwidth 0.5 --kernel triangular --sums dense";
        string[] job = ["smd", data, .. Project.Words(options), "--threads", "1", "--json"];

        Outcome outcome = StandIn.Run(job, (setting, value));

        Assert.Equal("cpu", (string)outcome.Json["device"]!);
        Assert.Matches(note, outcome.Json["notes"]!.ToJsonString());
    }

    [Theory]
    [InlineData(300, "sel \"y ~ x | z1\"")]
    [InlineData(100_000, "sel \"y ~ x | z1\"")]
    [InlineData(100_000, "sel \"y ~ c | x ~ z1 + z2\"")]
    [InlineData(100_000, "smd \"y ~ c | x ~ z1 + z2\" --efficient")]
    [InlineData(100_000, "weakiv \"y ~ c | x ~ z1\" --null x=1")]
    public void AQuickFitDoesNotStartTheDriver(int rows, string job)
    {
        using TempFolder folder = new();
        string[] parts = Project.Words(job);
        string[] words = [parts[0], InstrumentedFile.Write(folder, rows), .. parts[1..], "--json"];

        Outcome outcome = StandIn.Run(words, ("LOG", folder["log"]));

        Assert.Equal("cpu", (string)outcome.Json["device"]!);
        Assert.False(File.Exists(folder["log"]));
    }

    private AutoEngine Auto(MockCard card, double patience = 0, int threads = Threads)
    {
        IEngine Find()
        {
            _searches++;
            return card;
        }

        return new(_cpu, threads, Find, _notes.Add, patience);
    }
}
