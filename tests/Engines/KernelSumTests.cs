using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class KernelSumTests
{
    public static TheoryData<string> Engines => [.. TestEngines.All];

    public static TheoryData<Kernel> Kernels => [.. Enum.GetValues<Kernel>()];

    public static MatrixTheoryData<string, Kernel> EnginesAndKernels => new(TestEngines.All, Enum.GetValues<Kernel>());

    [Theory, MemberData(nameof(Kernels))]
    public void EveryKernelAndItsSlopeMatchTheirDefinition(Kernel kernel)
    {
        IEngine engine = TestEngines.Get(Setups.QuickEngine);
        Check(engine, new(kernel, Rows: 131, Dimensions: 2, Columns: 3));
        Check(engine, new(kernel, Rows: 131, Dimensions: 1, Columns: 1) { Weight = PairWeight.Slope });
    }

    [Fact]
    public void TheOtherWeightsAndSinglePrecisionWork()
    {
        SquaresAndIndicatorsMatchTheirDefinition(Setups.QuickEngine);
        SinglePrecisionIsGoodToItsRounding(Setups.QuickEngine);
        AnIsolatedRowKeepsItsTinySum(Setups.QuickEngine);
    }

    [Theory, MemberData(nameof(EnginesAndKernels)), Trait("Speed", "Slow")]
    public void EveryKernelMatchesItsDefinitionAtAwkwardSizes(string engine, Kernel kernel)
    {
        foreach (int rows in new[] { 1, 2, 15, 63, 65, 700 })
            Check(TestEngines.Get(engine), new(kernel, rows, Dimensions: 2, Columns: 3));
    }

    // A GPU takes several sources a turn and 128 in a batch, and has another loop for those that are left.
    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void NarrowSumsMatchTheirDefinitionAtOddAndEvenSizes(string engine)
    {
        foreach (int rows in new[] { 1, 2, 3, 127, 128, 129, 257 })
            Check(TestEngines.Get(engine), new(Kernel.Gaussian, rows, Dimensions: 4, Columns: 2));
    }

    [Theory, MemberData(nameof(EnginesAndKernels)), Trait("Speed", "Slow")]
    public void SlopesMatchTheirDefinition(string engine, Kernel kernel)
    {
        Problem problem = new(kernel, Rows: 131, Dimensions: 1, Columns: 1) { Weight = PairWeight.Slope };
        Check(TestEngines.Get(engine), problem);
    }

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void SquaresAndIndicatorsMatchTheirDefinition(string engine)
    {
        Problem problem = new(Kernel.Biweight, Rows: 333, Dimensions: 3, Columns: 1);
        foreach (PairWeight weight in new[] { PairWeight.Squared, PairWeight.Below, PairWeight.Above })
            Check(TestEngines.Get(engine), problem with { Weight = weight });
    }

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void ManyDimensionsAndColumns(string engine)
    {
        Problem problem = new(Kernel.Gaussian, Rows: 97, Dimensions: 64, Columns: 19) { Bandwidth = 6 };
        Check(TestEngines.Get(engine), problem);
    }

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void SinglePrecisionIsGoodToItsRounding(string engine)
    {
        Problem problem = new(Kernel.Gaussian, Rows: 700, Dimensions: 2, Columns: 3);
        Check(TestEngines.Get(engine, Precision.Single), problem);
    }

    // In single precision a card has instructions of its own for these.
    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void CompactKernelsAndSlopesKeepTheirSignsInSinglePrecision(string engine)
    {
        IEngine single = TestEngines.Get(engine, Precision.Single);
        Check(single, new(Kernel.Epanechnikov, Rows: 131, Dimensions: 3, Columns: 1));
        foreach (Kernel kernel in new[] { Kernel.Biweight, Kernel.Logistic })
            Check(single, new(kernel, Rows: 131, Dimensions: 1, Columns: 1) { Weight = PairWeight.Slope });
    }

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void AnIsolatedRowKeepsItsTinySum(string engine)
    {
        double[] x = [0, 0.5, 20];
        double[] ones = [1, 1, 1];
        using Smoother smoother = TestEngines.Get(engine).Smoother([x], bandwidth: 1, Kernel.Gaussian);

        double[] sums = smoother.Sums([ones], leaveOut: true)[0];

        double expected = Math.Exp(-20.0 * 20 / 2) + Math.Exp(-19.5 * 19.5 / 2);
        Close.Relative(expected, sums[2], 1e-12);
    }

    [Theory, InlineData(1, false), InlineData(2, false), InlineData(5, false), InlineData(1, true)]
    [Trait("Speed", "Slow")]
    public void ThreadsChangeNoBit(int dimensions, bool dense) => CheckThreads(rows: 9000, dimensions, dense);

    [Fact]
    public void ThreadsChangeNoBitOfASmallJob() => CheckThreads(rows: 1200, dimensions: 2, dense: false);

    private static void CheckThreads(int rows, int dimensions, bool dense)
    {
        Draws draws = new(1);
        double[][] x = draws.Normal(rows, dimensions);
        double[][] g = draws.Normal(rows, 1);
        Divergence divergence = new(-1, rows);

        double[][] Results(int threads)
        {
            IEngine engine = TestEngines.Get("cpu256", threads: threads);
            using Smoother smoother = engine.Smoother(x, bandwidth: 1.5, Kernel.Gaussian, dense);
            double[] sums = smoother.Sums(g)[0];
            LocalSolution solution = smoother.Solve(divergence, g);
            double[][] tilted = smoother.TiltedSums(divergence, solution.Lambda, g, x, bend: false, transposed: true);
            return [sums, solution.Value, .. tilted];
        }

        Assert.Equal(Results(threads: 1), Results(threads: 5));
    }

    private static void Check(IEngine engine, Problem problem)
    {
        // Coordinates are rounded to quarters, so that rows share sites.
        Draws draws = new(problem.Rows);
        double[] Coordinate() => Draws.Column(problem.Rows, () => Math.Round(draws.Normal() * 4) / 4);
        double[][] x = Setups.Columns(problem.Dimensions, Coordinate);
        double[][] values = draws.Normal(problem.Rows, problem.Columns);
        double tolerance = engine.Precision == Precision.Single ? 2e-6 : 1e-13;

        void Compare(bool dense, bool leaveOut, double[]? groups)
        {
            using Smoother smoother = engine.Smoother(x, problem.Bandwidth, problem.Kernel, dense, groups);
            double[][] sums = smoother.Sums(values, problem.Weight, leaveOut);

            double Weight(int i, int j)
            {
                bool counts = !(leaveOut && i == j) && groups?[i] == groups?[j];
                return counts ? Plain.Weight(problem.Kernel, problem.Weight, x, problem.Bandwidth, i, j) : 0;
            }

            // About a hundred rows at most.
            for (int i = 0; i < problem.Rows; i += 1 + problem.Rows / 100)
            {
                double[] weights = Setups.Column(problem.Rows, j => Weight(i, j));
                double allowed = tolerance * (1 + weights.Sum(Math.Abs));
                for (int c = 0; c < problem.Columns; c++)
                {
                    double expected = Plain.Sum(problem.Rows, j => weights[j] * values[c][j]);
                    Close.Within(expected, sums[c][i], allowed, $"n {problem.Rows}, row {i}, column {c}");
                }
            }
        }

        Compare(dense: true, leaveOut: false, groups: null);
        Compare(dense: false, leaveOut: true, groups: null);
        Compare(dense: false, leaveOut: false, groups: draws.Levels(problem.Rows, 3));
    }

    private sealed record Problem(Kernel Kernel, int Rows, int Dimensions, int Columns)
    {
        public PairWeight Weight { get; init; } = PairWeight.Kernel;

        public double Bandwidth { get; init; } = 0.83;
    }
}
