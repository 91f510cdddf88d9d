using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class MultiplierTests
{
    public static TheoryData<string> Engines => [.. TestEngines.All];

    public static MatrixTheoryData<string, Kernel> EnginesAndKernels => new(TestEngines.All, Enum.GetValues<Kernel>());

    public static MatrixTheoryData<string, double> EnginesAndGammas => new(TestEngines.All, [-2, -1, -0.5, 0, 0.5, 2]);

    [Theory, MemberData(nameof(EnginesAndKernels))]
    public void EveryKernelSolves(string engine, Kernel kernel) =>
        Check(TestEngines.Get(engine), kernel, -1, rows: 131, moments: 1, shift: 0.2);

    [Theory, MemberData(nameof(EnginesAndGammas))]
    public void EveryDivergenceSolvesNearAndFarFromZero(string engine, double gamma)
    {
        Check(TestEngines.Get(engine), Kernel.Gaussian, gamma, 65, 2, 0.1);
        Check(TestEngines.Get(engine), Kernel.Gaussian, gamma, 200, 2, 1.5);
    }

    [Theory, MemberData(nameof(Engines))]
    public void TheMostMoments(string engine) => Check(TestEngines.Get(engine), Kernel.Gaussian, -1, 300, 8, 0.05);

    [Theory, MemberData(nameof(Engines))]
    public void SinglePrecisionIsGoodToItsRounding(string engine) =>
        Check(TestEngines.Get(engine, Precision.Single), Kernel.Gaussian, -1, 300, 1, 0.1, 2e-5);

    [Theory, MemberData(nameof(Engines))]
    public void ARowWithoutNeighboursReachesTheTopOfTheParabola(string engine)
    {
        using Smoother apart = new(
            TestEngines.Get(engine),
            new(
                [
                    [0, 500, 1000],
                    [0, 0, 0],
                ],
                [1, 1],
                null,
                Kernel.Gaussian,
                dense: false
            )
        );
        LocalSolution solution = apart.Solve(
            new(-1, 50),
            [
                [3, -0.1, 0],
                [1, 2, 0],
            ]
        );
        Close.All([Math.Log(50) + 0.5, Math.Log(50) + 0.5, 0], solution.Value, 1e-11);
        Assert.Equal([true, true, false], solution.Continued.Select(size => size > 0));
    }

    // The problem is concave, so a zero gradient proves the maximum.
    private static void Check(
        IEngine engine,
        Kernel kernel,
        double gamma,
        int rows,
        int moments,
        double shift,
        double tolerance = 1e-11
    )
    {
        Draws draws = new(rows);
        double[][] x = [draws.Levels(rows, 4), draws.Levels(rows, 30).Select(level => level / 10).ToArray()],
            values = draws.Normal(rows, 3);
        double[][] g =
        [
            .. draws.Normal(rows, moments).Select(column => column.Select(value => value + shift).ToArray()),
        ];
        Divergence divergence = new(gamma, rows);
        using Smoother smoother = new(engine, new(x, [1.37, 1.37], null, kernel, dense: false));
        LocalSolution solution = smoother.Solve(divergence, g);
        double Weight(int i, int j) => Plain.Weight(kernel, PairWeight.Kernel, x, 1.37, i, j);
        (double Value, double Slope, double Bend) Rho(int i, int j) =>
            Plain.Rho(divergence, Plain.Dot(solution.Lambda, i, g, j));

        Assert.All(solution.Unsolved, flag => Assert.Equal(0, flag));
        for (int i = 0; i < rows; i++)
        {
            double mass = Plain.Sum(rows, j => Weight(i, j));
            Close.Relative(mass, solution.Mass[i], tolerance);
            Close.Within(
                Plain.Sum(rows, j => Weight(i, j) * Rho(i, j).Value) / mass,
                solution.Value[i],
                10 * tolerance,
                $"value {i}"
            );
            foreach (double[] moment in g)
                Close.Within(
                    0,
                    Plain.Sum(rows, j => Weight(i, j) * Rho(i, j).Slope * moment[j]) / mass,
                    Math.Max(tolerance, 3e-7),
                    $"gradient {i}"
                );
        }

        double[][] slopes = smoother.TiltedSums(divergence, solution.Lambda, g, values, bend: false, transposed: false);
        double[][] bends = smoother.TiltedSums(divergence, solution.Lambda, g, values, bend: true, transposed: true);
        Close.All(
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(i => Plain.Sum(rows, j => Weight(i, j) * Rho(i, j).Slope * values[2][j])),
            ],
            slopes[2],
            100 * tolerance
        );
        Close.All(
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(j => Plain.Sum(rows, i => Weight(i, j) * Rho(i, j).Bend * values[1][i])),
            ],
            bends[1],
            100 * tolerance
        );
    }
}
