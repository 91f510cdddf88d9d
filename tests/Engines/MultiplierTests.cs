using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class MultiplierTests
{
    private const double Bandwidth = 1.37;

    public static TheoryData<string> Engines => [.. TestEngines.All];

    public static MatrixTheoryData<string, Kernel> EnginesAndKernels => new(TestEngines.All, Enum.GetValues<Kernel>());

    public static MatrixTheoryData<string, double> EnginesAndGammas => new(TestEngines.All, [-2, -1, -0.5, 0, 0.5, 2]);

    [Theory, InlineData(-1), InlineData(0), InlineData(0.5)]
    public void EachFormulaForRhoSolves(double gamma)
    {
        Check(TestEngines.Get(Setups.QuickEngine), Kernel.Biweight, gamma, rows: 131, moments: 1, shift: 0.2);
        EveryDivergenceSolvesNearAndFarFromZero(Setups.QuickEngine, gamma);
    }

    [Fact]
    public void SinglePrecisionAndIsolatedRowsSolve()
    {
        SinglePrecisionIsGoodToItsRounding(Setups.QuickEngine);
        ARowWithoutNeighboursReachesTheTopOfTheParabola(Setups.QuickEngine);
    }

    [Theory, MemberData(nameof(EnginesAndKernels)), Trait("Speed", "Slow")]
    public void EveryKernelSolves(string engine, Kernel kernel) =>
        Check(TestEngines.Get(engine), kernel, gamma: -1, rows: 131, moments: 1, shift: 0.2);

    [Theory, MemberData(nameof(EnginesAndGammas)), Trait("Speed", "Slow")]
    public void EveryDivergenceSolvesNearAndFarFromZero(string engine, double gamma)
    {
        Check(TestEngines.Get(engine), Kernel.Gaussian, gamma, rows: 65, moments: 2, shift: 0.1);
        Check(TestEngines.Get(engine), Kernel.Gaussian, gamma, rows: 200, moments: 2, shift: 1.5);
    }

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void TheMostMoments(string engine) =>
        Check(TestEngines.Get(engine), Kernel.Gaussian, gamma: -1, rows: 300, moments: 8, shift: 0.05);

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void SinglePrecisionIsGoodToItsRounding(string engine) =>
        Check(TestEngines.Get(engine, Precision.Single), Kernel.Gaussian, gamma: -1, rows: 300, moments: 1, shift: 0.1);

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void ARowWithoutNeighboursReachesTheTopOfTheParabola(string engine)
    {
        double[] apart = [0, 500, 1000];
        double[] level = [0, 0, 0];
        using Smoother smoother = TestEngines.Get(engine).Smoother([apart, level], bandwidth: 1, Kernel.Gaussian);

        // The third row's moments are zero, so it has nothing to gain.
        double[] first = [3, -0.1, 0];
        double[] second = [1, 2, 0];
        LocalSolution solution = smoother.Solve(new Divergence(gamma: -1, rows: 50), [first, second]);

        double top = Math.Log(50) + 0.5;
        Close.All([top, top, 0], solution.Value, 1e-11);
        Assert.Equal([true, true, false], solution.Continued.Select(size => size > 0));
    }

    private static void Check(IEngine engine, Kernel kernel, double gamma, int rows, int moments, double shift)
    {
        Draws draws = new(rows);
        double[] coarse = draws.Levels(rows, 4);
        double[] fine = [.. draws.Levels(rows, 30).Select(level => level / 10)];
        double[][] x = [coarse, fine];
        double[][] values = draws.Normal(rows, 3);
        double[][] g = Setups.Columns(moments, () => Draws.Column(rows, () => draws.Normal() + shift));
        Divergence divergence = new(gamma, rows);
        double tolerance = engine.Precision == Precision.Single ? 2e-5 : 1e-11;

        using Smoother smoother = engine.Smoother(x, Bandwidth, kernel);
        LocalSolution solution = smoother.Solve(divergence, g);
        double[][] slopes = smoother.TiltedSums(divergence, solution.Lambda, g, values, bend: false, transposed: false);
        double[][] bends = smoother.TiltedSums(divergence, solution.Lambda, g, values, bend: true, transposed: true);

        PlainPairs pairs = new(kernel, x, divergence, solution.Lambda, g);
        AssertIsMaximum(solution, pairs, g, tolerance);

        double SlopeSum(int i) => Plain.Sum(rows, j => pairs.Slope(i, j) * values[2][j]);
        double TransposedBendSum(int j) => Plain.Sum(rows, i => pairs.Bend(i, j) * values[1][i]);
        Close.All(Setups.Column(rows, SlopeSum), slopes[2], 100 * tolerance);
        Close.All(Setups.Column(rows, TransposedBendSum), bends[1], 100 * tolerance);
    }

    // The problem is concave, so a zero gradient proves the maximum.
    private static void AssertIsMaximum(LocalSolution solution, PlainPairs pairs, double[][] g, double tolerance)
    {
        Assert.All(solution.Unsolved, flag => Assert.Equal(0, flag));
        int rows = solution.Value.Length;
        for (int i = 0; i < rows; i++)
        {
            double mass = Plain.Sum(rows, j => pairs.Weight(i, j));
            Close.Relative(mass, solution.Mass[i], tolerance);

            double value = Plain.Sum(rows, j => pairs.Value(i, j)) / mass;
            Close.Within(value, solution.Value[i], 10 * tolerance, $"value {i}");

            foreach (double[] moment in g)
            {
                double gradient = Plain.Sum(rows, j => pairs.Slope(i, j) * moment[j]) / mass;
                Close.Within(0, gradient, Math.Max(tolerance, 3e-7), $"gradient {i}");
            }
        }
    }

    /// <summary>K_ij, and K_ij times ρ, ρ′ and −ρ″ at λ_i'g_j, from their definitions.</summary>
    private sealed class PlainPairs(Kernel kernel, double[][] x, Divergence divergence, double[][] lambda, double[][] g)
    {
        public double Weight(int i, int j) => Plain.Weight(kernel, PairWeight.Kernel, x, Bandwidth, i, j);

        public double Value(int i, int j) => Weight(i, j) * Plain.Rho(divergence, Argument(i, j)).Value;

        public double Slope(int i, int j) => Weight(i, j) * Plain.Rho(divergence, Argument(i, j)).Slope;

        public double Bend(int i, int j) => Weight(i, j) * Plain.Rho(divergence, Argument(i, j)).Bend;

        private double Argument(int i, int j) => Plain.Dot(lambda, i, g, j);
    }
}
