using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>
/// Moments (u, b·u) with b constant in each neighbourhood, as a discrete instrument gives. λ is then not unique, but
/// the maximum is that of the moment u alone.
/// </summary>
[Collection(TestEngines.SharedDevice)]
public class CollinearMomentTests
{
    // Cells lie this many bandwidths apart, so that no weight joins them.
    private const double CellGap = 100;
    private const int Cells = 12;

    private static readonly double[] Gammas = [-2, -1, -0.5, 0, 1];

    public static MatrixTheoryData<string, Precision> EnginesAndPrecisions =>
        new(TestEngines.All, Enum.GetValues<Precision>());

    [Theory, InlineData(Precision.Double), InlineData(Precision.Single)]
    public void ARepeatedMomentAddsNothing(Precision precision) =>
        CheckRepeats(TestEngines.Get("cpu256", precision), gamma: -1, moments: 2);

    [Theory, MemberData(nameof(EnginesAndPrecisions)), Trait("Speed", "Slow")]
    public void RepeatedMomentsAddNothingToAnyDivergence(string device, Precision precision)
    {
        IEngine engine = TestEngines.Get(device, precision);
        foreach (double gamma in Gammas)
            CheckRepeats(engine, gamma, moments: 2);
        CheckRepeats(engine, gamma: -1, moments: 4);
    }

    [Theory, MemberData(nameof(EnginesAndPrecisions)), Trait("Speed", "Slow")]
    public void NearlyCollinearMomentsAreSolvedAtEveryDistance(string device, Precision precision)
    {
        Sample sample = new(rows: 1200, jitter: 0);
        double[] u = sample.Residuals("normal", mean: 0.1);

        // The signs keep the moments apart over the whole sample, so that each cell must find out for itself.
        double[] signs = [.. sample.Instrument(1).Select(level => level < 0 ? -1.0 : 1)];
        double[] wobble = new Draws(2).Normal(u.Length);
        using Smoother smoother = sample.Open(TestEngines.Get(device, precision), dense: false);
        bool isSingle = precision == Precision.Single;
        foreach (double gamma in Gammas)
        {
            Divergence divergence = new(gamma, u.Length);
            double[] alone = smoother.Solve(divergence, [u]).Value;
            double[] both = smoother.Solve(divergence, [u, Product(u, wobble)]).Value;
            for (double distance = 1e-16; distance < 0.1; distance *= 3)
            {
                double[] b = [.. wobble.Select(shift => 0.7 * (1 + distance * shift))];
                LocalSolution solution = smoother.Solve(divergence, [u, Product(Product(u, signs), b)]);
                string what = $"gamma {gamma}, distance {distance:G2}";
                AssertSolved(solution, what);

                // What rounding hides adds nothing, and what it leaves plain adds all that an unrelated moment would.
                bool isHidden = distance < (isSingle ? 1e-4 : 1e-8);
                bool isPlain = distance > (isSingle ? 1e-2 : 1e-5);
                double rounding = isSingle ? 1e-5 : 1e-10;
                for (int i = 0; i < u.Length; i++)
                {
                    Assert.InRange(solution.Value[i], alone[i] - rounding, both[i] + rounding);
                    if (isHidden)
                        Close.Within(alone[i], solution.Value[i], rounding, what);
                    if (isPlain)
                        Close.Within(both[i], solution.Value[i], rounding, what);
                }
            }
        }
    }

    [Theory, MemberData(nameof(EnginesAndPrecisions)), Trait("Speed", "Slow")]
    public void AMomentThatTwoOthersSpanAddsNothing(string device, Precision precision)
    {
        Sample sample = new(rows: 1200, jitter: 0);
        using Smoother smoother = sample.Open(TestEngines.Get(device, precision), dense: false);
        Divergence divergence = new(-1, sample.Rows);
        foreach (double mean in new[] { 0, 0.1 })
        {
            // The third is a small difference of the first two, which magnifies their rounding. The fourth counts.
            double[] first = sample.Residuals("normal", mean);
            double[] third = sample.Residuals("normal", mean);
            double[] fourth = sample.Residuals("normal", mean);
            double[] second = [.. first.Zip(third, (a, b) => 3 * a + 0.1 * b)];

            LocalSolution expected = smoother.Solve(divergence, [first, second, fourth]);
            LocalSolution actual = smoother.Solve(divergence, [first, second, third, fourth]);
            AssertSameMaximum(expected, actual, precision, $"mean {mean}");
        }
    }

    [Theory, InlineData(2_000), InlineData(50_000)]
    public void SinglePrecisionKeepsAMomentThatIsOnlyBadlyCentred(double centre)
    {
        Sample sample = new(rows: 1200, jitter: 0);
        double[] u = sample.Residuals("normal", mean: 0.1);
        double[] year = sample.Residuals("normal", mean: centre);
        double[][] moments = [u, Product(u, year), Product(u, sample.Instrument(0))];
        Divergence divergence = new(-1, u.Length);
        using Smoother inDouble = sample.Open(TestEngines.Get("cpu256"), dense: false);
        using Smoother inSingle = sample.Open(TestEngines.Get("cpu256", Precision.Single), dense: false);

        LocalSolution expected = inDouble.Solve(divergence, moments);
        LocalSolution actual = inSingle.Solve(divergence, moments);
        AssertSameMaximum(expected, actual, Precision.Single, "badly centred");
        Close.All(expected.Lambda[0], actual.Lambda[0], 1e-3);
        Close.All(expected.Lambda[1], actual.Lambda[1], 1e-3);
    }

    // One moment on a long line takes the power series, which several moments never do.
    [Fact, Trait("Speed", "Slow")]
    public void ARepeatedMomentMatchesThePowerSeries()
    {
        Draws draws = new(1);
        double[] z = draws.Named("uniform", 8500);
        double[] u = draws.Normal(z.Length);
        double[] repeat = [.. u.Select(value => 0.7 * value)];
        using Smoother smoother = TestEngines.Get("cpu256").Smoother([z], bandwidth: 0.1, Kernel.Biweight);
        foreach (double gamma in Gammas)
        {
            Divergence divergence = new(gamma, u.Length);
            LocalSolution expected = smoother.Solve(divergence, [u]);
            LocalSolution actual = smoother.Solve(divergence, [u, repeat]);
            AssertSameMaximum(expected, actual, Precision.Double, $"gamma {gamma}");
        }

        Assert.True(smoother.Routes.HasFlag(Routes.Series));
    }

    private static void CheckRepeats(IEngine engine, double gamma, int moments)
    {
        // Merged sites, then sites of one row each, then the dense route.
        CheckRepeats(engine, gamma, moments, new(rows: 3000, jitter: 0), dense: false);
        CheckRepeats(engine, gamma, moments, new(rows: 900, jitter: 0.3), dense: false);
        CheckRepeats(engine, gamma, moments, new(rows: 600, jitter: 0), dense: true);
    }

    private static void CheckRepeats(IEngine engine, double gamma, int moments, Sample sample, bool dense)
    {
        using Smoother smoother = sample.Open(engine, dense);
        Divergence divergence = new(gamma, sample.Rows);
        foreach (string kind in new[] { "normal", "binary" })
        {
            // At the estimate of an exactly identified model, every cell has a mean of zero.
            foreach (double mean in new[] { 0, 1e-9, 1e-4, 0.1 })
            {
                double[] u = sample.Residuals(kind, mean);
                double[][] repeats = new double[moments][];
                for (int k = 0; k < moments; k++)
                    repeats[k] = Product(u, sample.Instrument(k));

                LocalSolution expected = smoother.Solve(divergence, [u]);
                LocalSolution actual = smoother.Solve(divergence, repeats);
                AssertSameMaximum(expected, actual, engine.Precision, $"gamma {gamma}, {kind}, mean {mean}");
            }
        }
    }

    private static void AssertSameMaximum(
        LocalSolution expected,
        LocalSolution actual,
        Precision precision,
        string what
    )
    {
        AssertSolved(actual, what);
        double share = precision == Precision.Single ? 1e-4 : 1e-10;
        for (int i = 0; i < expected.Value.Length; i++)
        {
            // A maximum is about the square of a mean, so its rounding goes with its square root.
            double root = Math.Sqrt(Math.Abs(expected.Value[i]));
            Close.Within(expected.Value[i], actual.Value[i], 0.1 * share * (root + share), $"{what}, row {i}");
            if (expected.Continued[i] == 0)
                Assert.Equal(0, actual.Continued[i]);
        }
    }

    private static void AssertSolved(LocalSolution solution, string what)
    {
        Assert.True(solution.Unsolved.Sum() == 0, $"{what}: unsolved");
        foreach (double[] lambda in solution.Lambda)
            Assert.True(lambda.All(double.IsFinite), $"{what}: lambda is not finite");
    }

    private static double[] Product(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x * y)];

    /// <summary>Rows dealt in turn to the cells, and spread within each over <paramref name="jitter"/>.</summary>
    private sealed class Sample(int rows, double jitter)
    {
        private readonly Draws _draws = new(rows);

        public int Rows => rows;

        public Smoother Open(IEngine engine, bool dense)
        {
            double[] z = ByCell(cell => CellGap * cell + jitter * _draws.Uniform());
            return engine.Smoother([z], bandwidth: 1, Kernel.Biweight, dense);
        }

        /// <summary>1 for the first. The others vary from cell to cell, and are zero in one.</summary>
        public double[] Instrument(int number) => ByCell(cell => Math.Pow((cell - 5) / 3.7, number));

        /// <summary>Residuals whose mean is the same in every cell.</summary>
        public double[] Residuals(string kind, double mean)
        {
            double[] u = kind == "binary" ? _draws.Levels(rows, 2) : _draws.Normal(rows);
            double[] totals = new double[Cells];
            for (int i = 0; i < rows; i++)
                totals[i % Cells] += u[i];
            for (int i = 0; i < rows; i++)
                u[i] += mean - totals[i % Cells] * Cells / rows;
            return u;
        }

        private double[] ByCell(Func<int, double> value) => Setups.Column(rows, i => value(i % Cells));
    }
}
