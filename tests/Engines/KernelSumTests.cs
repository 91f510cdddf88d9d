using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class KernelSumTests
{
    public static TheoryData<string> Engines => [.. TestEngines.All];

    public static MatrixTheoryData<string, Kernel> EnginesAndKernels => new(TestEngines.All, Enum.GetValues<Kernel>());

    [Theory, MemberData(nameof(EnginesAndKernels))]
    public void EveryKernelMatchesItsDefinitionAtAwkwardSizes(string engine, Kernel kernel)
    {
        foreach (int rows in new[] { 1, 2, 15, 63, 65, 700 })
            Check(TestEngines.Get(engine), kernel, PairWeight.Kernel, rows, dimensions: 2, columns: 3);
    }

    // A GPU takes these two sources a turn, and pads an odd tile.
    [Theory, MemberData(nameof(Engines))]
    public void NarrowSumsMatchTheirDefinitionAtOddAndEvenSizes(string engine)
    {
        foreach (int rows in new[] { 1, 2, 3, 127, 128, 129, 257 })
            Check(TestEngines.Get(engine), Kernel.Gaussian, PairWeight.Kernel, rows, dimensions: 4, columns: 2);
    }

    [Theory, MemberData(nameof(EnginesAndKernels))]
    public void SlopesMatchTheirDefinition(string engine, Kernel kernel) =>
        Check(TestEngines.Get(engine), kernel, PairWeight.Slope, 131, 1, 1);

    [Theory, MemberData(nameof(Engines))]
    public void SquaresAndIndicatorsMatchTheirDefinition(string engine)
    {
        foreach (PairWeight weight in new[] { PairWeight.Squared, PairWeight.Below, PairWeight.Above })
            Check(TestEngines.Get(engine), Kernel.Biweight, weight, 333, 3, 1);
    }

    [Theory, MemberData(nameof(Engines))]
    public void ManyDimensionsAndColumns(string engine) =>
        Check(TestEngines.Get(engine), Kernel.Gaussian, PairWeight.Kernel, 97, 64, 19, bandwidth: 6);

    [Theory, MemberData(nameof(Engines))]
    public void SinglePrecisionIsGoodToItsRounding(string engine) =>
        Check(
            TestEngines.Get(engine, Precision.Single),
            Kernel.Gaussian,
            PairWeight.Kernel,
            700,
            2,
            3,
            tolerance: 2e-6
        );

    [Theory, MemberData(nameof(Engines))]
    public void AnIsolatedRowKeepsItsTinySum(string engine)
    {
        using Smoother smoother = new(
            TestEngines.Get(engine),
            new(
                [
                    [0, 0.5, 20],
                ],
                [1],
                null,
                Kernel.Gaussian,
                dense: false
            )
        );
        Close.Relative(
            Math.Exp(-200) + Math.Exp(-19.5 * 19.5 / 2),
            smoother.Sums(
                [
                    [1, 1, 1],
                ],
                leaveOut: true
            )[0][2],
            1e-12
        );
    }

    [Theory, InlineData(1, false), InlineData(2, false), InlineData(5, false), InlineData(1, true)]
    public void ThreadsChangeNoBit(int dimensions, bool dense)
    {
        Draws draws = new(1);
        double[][] x = draws.Normal(9000, dimensions),
            g = draws.Normal(9000, 1);
        double[][] Run(int threads)
        {
            using Smoother smoother = new(
                TestEngines.Get("cpu256", threads: threads),
                new(x, [.. x.Select(_ => 1.5)], null, Kernel.Gaussian, dense)
            );
            Divergence divergence = new(-1, 9000);
            LocalSolution solution = smoother.Solve(divergence, g);
            return
            [
                .. smoother.Sums(g),
                solution.Value,
                .. smoother.TiltedSums(divergence, solution.Lambda, g, x, bend: false, transposed: true),
            ];
        }

        Assert.Equal(Run(1), Run(5));
    }

    private static void Check(
        IEngine engine,
        Kernel kernel,
        PairWeight weight,
        int rows,
        int dimensions,
        int columns,
        double bandwidth = 0.83,
        double tolerance = 1e-13
    )
    {
        Draws draws = new(rows);
        double[][] x =
        [
            .. Enumerable
                .Range(0, dimensions)
                .Select(_ => draws.Normal(rows).Select(value => Math.Round(value * 4) / 4).ToArray()),
        ];
        double[][] values = draws.Normal(rows, columns);
        foreach (
            (bool dense, bool leaveOut, double[]? groups) in new[]
            {
                (true, false, null),
                (false, true, null),
                (false, false, draws.Levels(rows, 3)),
            }
        )
        {
            using Smoother smoother = new(engine, new(x, [.. x.Select(_ => bandwidth)], groups, kernel, dense));
            double[][] sums = smoother.Sums(values, weight, leaveOut);
            for (int i = 0; i < rows; i += 1 + rows / 100)
            {
                double[] weights =
                [
                    .. Enumerable
                        .Range(0, rows)
                        .Select(j =>
                            leaveOut && i == j || groups?[i] != groups?[j]
                                ? 0
                                : Plain.Weight(kernel, weight, x, bandwidth, i, j)
                        ),
                ];
                for (int c = 0; c < columns; c++)
                    Close.Within(
                        Plain.Sum(rows, j => weights[j] * values[c][j]),
                        sums[c][i],
                        tolerance * (1 + weights.Sum(Math.Abs)),
                        $"n {rows}, row {i}, column {c}"
                    );
            }
        }
    }
}
