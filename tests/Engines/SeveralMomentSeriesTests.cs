using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Series;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>The power series on a line, with several moments, against the dense route and the definitions.</summary>
public class SeveralMomentSeriesTests
{
    private const int Rows = 10_007;
    private const double Bandwidth = 0.3137;

    [Fact]
    public void TheTermsAddUpToTheFunction()
    {
        double[] t = [0.9, -1, 0.7];
        double[] z = [0.09, -0.03, 0.004];
        Divergence divergence = new(gamma: -1, Rows);
        TaylorSeries series = TaylorSeries.Of(divergence, derivative: 1);
        TermFamily[]? families = SeriesTerms.Choose(series, [.. z.Select(Math.Abs)], mostPanels: 200);
        Assert.NotNull(families);

        double total = 0;
        foreach (TermFamily family in families)
        {
            double monomial = Math.Pow(t[1] * z[1], family.Powers[1]) * Math.Pow(t[2] * z[2], family.Powers[2]);
            total += monomial * Plain.Sum(family.Width, k => family.Coefficients[k] * Math.Pow(t[0] * z[0], k));
        }

        double argument = Plain.Sum(t.Length, a => t[a] * z[a]);
        Close.Relative(1 / (1 + argument), total, 1e-11);
        Assert.Null(SeriesTerms.Choose(series, [0.05, 0.05, 0.05], mostPanels: 10));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("cpu512", Kernel.Biweight, -1, 2, "normal", 0)]
    [InlineData("cpu256", Kernel.Biweight, -1, 2, "heavy", 0)]
    [InlineData("cpu128", Kernel.Biweight, -1, 2, "normal", 0.3)]
    [InlineData("cpu256", Kernel.Biweight, -1, 3, "normal", 0)]
    [InlineData("cpu256", Kernel.Gaussian, 0, 4, "normal", 0.05)]
    [InlineData("cpu256", Kernel.Triangular, -0.5, 2, "heavy", 0.1)]
    [InlineData("cpu256", Kernel.Laplace, 2, 2, "normal", 0.05)]
    public void SeriesMatchThePairs(string engine, Kernel kernel, double gamma, int q, string data, double shift)
    {
        Draws draws = new(6);
        double[] x = Line(draws);
        double[] u = [.. draws.Named(data, Rows).Select(noise => noise + shift)];

        // As in a model with controls, the second moment is the first times a function of the conditioning variable.
        double[][] others = Setups.Columns(q - 2, () => draws.Named(data, Rows));
        double[][] g = [u, Setups.Column(Rows, i => (3 + x[i]) * u[i]), .. others];

        Routes routes = Compare(engine, kernel, gamma, x, g, draws);
        Assert.True(routes.HasFlag(Routes.Series));
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("collinear"), InlineData("zero on a stretch"), InlineData("no solution")]
    public void PairsTakeOverWhereNoSeriesHolds(string trouble)
    {
        Draws draws = new(7);
        double[] x = Line(draws);
        double[] u = draws.Named("normal", Rows);
        double Second(int i) =>
            trouble switch
            {
                "collinear" => 2 * u[i],
                "zero on a stretch" => x[i] < 0.5 ? 0 : draws.Normal(),
                _ => x[i] < 0.5 ? 0.1 + draws.Uniform() : draws.Normal(),
            };

        Routes routes = Compare(Setups.QuickEngine, Kernel.Biweight, -1, x, [u, Setups.Column(Rows, Second)], draws);
        Assert.True(routes.HasFlag(Routes.Tiles));
    }

    // Some rows share a site.
    private static double[] Line(Draws draws) =>
        Draws.Column(Rows, () => Math.Round(draws.Uniform() * 60_000) / 60_000);

    private static Routes Compare(string engine, Kernel kernel, double gamma, double[] x, double[][] g, Draws draws)
    {
        Divergence divergence = new(gamma, Rows);
        using Smoother fast = TestEngines.Get(engine).Smoother([x], Bandwidth, kernel);
        using Smoother dense = TestEngines.Get("cpu256").Smoother([x], Bandwidth, kernel, dense: true);
        LocalSolution expected = dense.Solve(divergence, g);
        LocalSolution actual = fast.Solve(divergence, g);
        Close.All(expected.Value, actual.Value, 1e-10, "value");
        for (int a = 0; a < g.Length; a++)
            Close.All(expected.Lambda[a], actual.Lambda[a], 1e-7, "multiplier");

        // The definitions are slow, so they check one row in a few hundred.
        int[] sample = [.. Enumerable.Range(0, Rows).Where(row => row % 397 == 0)];
        double[][] values = draws.Normal(Rows, 2);
        double Weight(int i, int j) => Plain.Weight(kernel, PairWeight.Kernel, [x], Bandwidth, i, j);
        double Argument(int i, int j) => Plain.Dot(actual.Lambda, i, g, j);
        double Maximum(int i) => Plain.Sum(Rows, j => Weight(i, j) * Plain.Rho(divergence, Argument(i, j)).Value);
        Close.All([.. sample.Select(Maximum)], [.. sample.Select(i => actual.Value[i] * actual.Mass[i])], 1e-10);

        void CompareTiltedSums(bool bend, bool transposed)
        {
            double Term(int target, int source)
            {
                double argument = transposed ? Argument(source, target) : Argument(target, source);
                var tilt = Plain.Rho(divergence, argument);
                return Weight(target, source) * (bend ? tilt.Bend : tilt.Slope) * values[1][source];
            }

            double[] bySeries = fast.TiltedSums(divergence, actual.Lambda, g, values, bend, transposed)[1];
            double[] byDefinition = [.. sample.Select(target => Plain.Sum(Rows, source => Term(target, source)))];
            Close.All(byDefinition, [.. sample.Select(target => bySeries[target])], 1e-10, "tilted sum");
        }

        CompareTiltedSums(bend: false, transposed: false);
        CompareTiltedSums(bend: false, transposed: true);
        CompareTiltedSums(bend: true, transposed: false);
        CompareTiltedSums(bend: true, transposed: true);
        return fast.Routes;
    }
}
