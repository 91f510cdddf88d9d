using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>The ways in which the processor shares pairs among threads: the same sums, and the same bits.</summary>
public class SharedWorkTests
{
    [Fact]
    public void TheShortLogarithmIsGoodToARounding()
    {
        Rho<DoubleLane> rho = new(new Divergence(-1, 100));
        for (int step = -100; step <= 100; step++)
        {
            double v = NearLogCarrier<DoubleLane>.Limit * Math.Pow(step / 100.0, 3);
            double expected = LogCarrier<DoubleLane>.At(new(v), rho).Value.Value;
            Close.Relative(expected, NearLogCarrier<DoubleLane>.At(new(v), rho).Value.Value, 1e-15, $"at {v}");
        }
    }

    [Fact]
    public void FewSitesAmongManyRowsMatchTheDefinitions() => CheckFewSites(256, Kernel.Biweight, 1, 2, -1, 0.02);

    [Theory, Trait("Speed", "Slow")]
    [InlineData(512, Kernel.Biweight, 5, 2, -1, 0)]
    [InlineData(128, Kernel.Epanechnikov, 2, 1, -1, 1.5)]
    [InlineData(256, Kernel.Gaussian, 7, 3, 0, 0.1)]
    [InlineData(256, Kernel.Logistic, 3, 2, -0.5, 0.3)]
    public void WithEveryKindOfLoop(int bits, Kernel kernel, int dimensions, int moments, double gamma, double shift) =>
        CheckFewSites(bits, kernel, dimensions, moments, gamma, shift);

    [Theory, Trait("Speed", "Slow")]
    [InlineData(Kernel.Biweight, 4, 3001), InlineData(Kernel.Gaussian, 2, 6007)]
    public void ThreadsChangeNoBitOfAllRowsSums(Kernel kernel, int dimensions, int rows)
    {
        Draws draws = new(rows);
        double[][] x = Setups.Columns(dimensions, () => draws.Named("uniform", rows));
        double[][] g = draws.Normal(rows, 2);
        double[][] Results(Workers workers)
        {
            using IDisposable scope = workers.Enter();
            using Smoother smoother = new CpuEngine(workers).Smoother(x, bandwidth: 1, kernel);
            return [.. smoother.Sums(g), .. smoother.Solve(new(-1, rows), g).Lambda];
        }

        SameBits(Results(new(1)), Results(new(3)));
        SameBits(Results(new(1)), Results(new(128)));
    }

    private static void SameBits(double[][] expected, double[][] actual) =>
        Assert.True(expected.SelectMany(column => column).SequenceEqual(actual.SelectMany(column => column)));

    private static void CheckFewSites(int bits, Kernel kernel, int dimensions, int moments, double gamma, double shift)
    {
        const int Rows = 13_001;
        const double Bandwidth = 2.5;
        Draws draws = new(dimensions);
        double[][] x = draws.Normal(Rows, dimensions);
        double[][] g = [.. draws.Normal(Rows, moments).Select(column => column.Select(u => u + shift).ToArray())];
        double[] group = draws.Levels(Rows, 2);
        int[] order = Ordering.ByColumns([group, x[0]]);
        int[] anchors = [.. order.Where((_, place) => place % 97 == 50)];
        Geometry geometry = new(x, [.. x.Select(_ => Bandwidth)], group, kernel, false, new(anchors, order));
        Assert.True(RowStripes.Suit(geometry.Sites, geometry.Rows));

        Divergence divergence = new(gamma, Rows);
        double[][] Results(Workers workers)
        {
            using IDisposable scope = workers.Enter();
            using Smoother smoother = new(new CpuEngine(workers, Precision.Double, bits), geometry);
            LocalSolution solution = smoother.Solve(divergence, g);
            double[][] lambda = solution.Lambda;
            double[] bent = smoother.TiltedSums(divergence, lambda, g, [x[0]], bend: true, transposed: false)[0];
            double[] pull = smoother.TiltedSums(divergence, lambda, g, lambda, bend: false, transposed: true)[0];
            return [smoother.Sums([x[0]])[0], solution.Value, bent, pull, .. lambda];
        }

        double[][] results = Results(new(1));
        SameBits(results, Results(new(128)));

        Func<double, double> profile = kernel.Profile();
        double[] pulls = new double[Rows];
        for (int i = 0; i < anchors.Length; i++)
        {
            // The mass, the sum, the value, the bent sum, and the slope in the last multiplier.
            double[] sums = new double[5];
            for (int j = 0; j < Rows; j++)
            {
                double weight = group[j] == group[anchors[i]] ? 1 : 0;
                foreach (double[] column in x)
                    weight *= profile((column[anchors[i]] - column[j]) / Bandwidth);
                double argument = 0;
                for (int a = 0; a < moments; a++)
                    argument += results[4 + a][i] * g[a][j];
                Tilt<DoubleLane> tilt = divergence.At(argument);
                sums[0] += weight;
                sums[1] += weight * x[0][j];
                sums[2] += weight * tilt.Value.Value;
                sums[3] += weight * tilt.Bend.Value * x[0][j];
                sums[4] += weight * tilt.Slope.Value * g[^1][j];
                pulls[j] += weight * tilt.Slope.Value * results[4][i];
            }

            Close.Within(sums[1], results[0][i], 1e-12 * sums[0], $"sum {i}");
            Close.Relative(sums[2] / sums[0], results[1][i], 1e-9, $"value {i}");
            Close.Within(sums[3], results[2][i], 1e-10 * (sums[0] + Math.Abs(sums[3])), $"bent sum {i}");
            Close.Within(0, sums[4], 1e-6 * sums[0], $"slope {i}");
        }

        Close.All(pulls, results[3], 1e-9);
    }
}
