using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>The sub-quadratic routes against the dense one, which other tests hold to the definitions.</summary>
public class ShortcutTests
{
    public static MatrixTheoryData<Kernel, string> KernelsAndData =>
        new(Enum.GetValues<Kernel>(), ["normal", "ties", "heavy", "outliers"]);

    // Running sums of powers, running sums of exponentials, and interpolation.
    [Theory, InlineData(Kernel.Biweight), InlineData(Kernel.Laplace), InlineData(Kernel.Gaussian)]
    public void EachKindOfLineSumMatches(Kernel kernel) => CheckLine(Setups.QuickEngine, kernel, "normal", rows: 701);

    [Fact]
    public void GridSumsMatch() => CheckGrid(dimensions: 2, "uniform", bandwidth: 1, rows: 6007);

    [Fact]
    public void SeriesMatch() => CheckSeries(Setups.QuickEngine, Kernel.Biweight, -1, "normal", shift: 0, rows: 9601);

    [Theory, MemberData(nameof(KernelsAndData)), Trait("Speed", "Slow")]
    public void LineSumsMatchEvenInIsolatedRows(Kernel kernel, string data)
    {
        // The vector widths take turns.
        int turn = (int)kernel + data.Length;
        string engine = TestEngines.Processors[turn % TestEngines.Processors.Length];
        CheckLine(engine, kernel, data, rows: 3001);
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData(2, "uniform", 0.4), InlineData(2, "normal", 1), InlineData(3, "uniform", 1.5)]
    public void GridSumsMatchEvenWithHugeValues(int dimensions, string data, double bandwidth) =>
        CheckGrid(dimensions, data, bandwidth, rows: 20_011);

    [Theory, Trait("Speed", "Slow")]
    [InlineData("cpu512", Kernel.Biweight, -1, "normal", 0)]
    [InlineData("cpu256", Kernel.Biweight, -1, "heavy", 0)]
    [InlineData("cpu128", Kernel.Biweight, -1, "outliers", 0)]
    [InlineData("cpu256", Kernel.Biweight, -1, "normal", 0.4)]
    [InlineData("cpu256", Kernel.Biweight, -1, "heavy", 3)]
    [InlineData("cpu256", Kernel.Gaussian, 0, "ties", 0.1)]
    [InlineData("cpu256", Kernel.Triangular, -0.5, "heavy", 0.1)]
    [InlineData("cpu256", Kernel.Laplace, 2, "normal", 0.05)]
    public void SeriesMatchDenseMultipliersNearAndFarFromTheOptimum(
        string engine,
        Kernel kernel,
        double gamma,
        string data,
        double shift
    ) => CheckSeries(engine, kernel, gamma, data, shift, rows: 12_007);

    private static void CheckLine(string engine, Kernel kernel, string data, int rows)
    {
        const double Bandwidth = 0.3137;
        Draws draws = new(3);
        double[] x = draws.Named(data, rows);

        // Student's kernel reaches everywhere, and is interpolated only over a limited span.
        if (kernel == Kernel.Student)
            x = [.. x.Select(value => Math.Clamp(value, -30, 30))];
        double[][] values = Setups.Columns(9, () => [.. draws.Named("heavy", rows).Select(Math.Abs)]);

        using Smoother fast = TestEngines.Get(engine).Smoother([x], Bandwidth, kernel);
        using Smoother dense = TestEngines.Get(engine).Smoother([x], Bandwidth, kernel, dense: true);
        double[] scale = dense.Sums(values, leaveOut: true)[^1];
        foreach (PairWeight weight in Enum.GetValues<PairWeight>())
        {
            double[] expected = dense.Sums(values, weight, leaveOut: true)[^1];
            double[] actual = fast.Sums(values, weight, leaveOut: true)[^1];
            for (int i = 0; i < rows; i++)
            {
                double allowed = 1e-10 * (Math.Abs(expected[i]) + scale[i]);
                Close.Within(expected[i], actual[i], allowed, $"{weight}, row {i}");
            }
        }

        Assert.Equal(Routes.None, fast.Routes & (Routes.Tiles | Routes.Dense));
    }

    private static void CheckGrid(int dimensions, string data, double bandwidth, int rows)
    {
        Draws draws = new(4);
        double[][] x = Setups.Columns(dimensions, () => draws.Named(data, rows));
        double[] values = draws.Named("uniform", rows);
        int rowAtTheEdge = Array.IndexOf(x[0], x[0].Max());
        values[rowAtTheEdge] = 1e14;

        IEngine engine = TestEngines.Get("cpu256");
        using Smoother fast = engine.Smoother(x, bandwidth, Kernel.Gaussian);
        using Smoother dense = engine.Smoother(x, bandwidth, Kernel.Gaussian, dense: true);
        double[] expected = dense.Sums([values], leaveOut: true)[0];
        double[] actual = fast.Sums([values], leaveOut: true)[0];

        for (int i = 0; i < rows; i++)
            Close.Relative(expected[i], actual[i], 1e-10, $"row {i}");
        Assert.Equal(Routes.Interpolation, fast.Routes);
    }

    private static void CheckSeries(string engine, Kernel kernel, double gamma, string data, double shift, int rows)
    {
        // Some rows share a site. The moment's mean and spread both grow along the line.
        const double Bandwidth = 0.2137;
        Draws draws = new(5);
        double[] x = Draws.Column(rows, () => Math.Round(draws.Uniform() * 40_000) / 40_000);
        double[] noise = draws.Named(data, rows);
        double[][] g = [Setups.Column(rows, i => (noise[i] + shift * (0.5 + x[i])) * (1 + 3 * x[i]))];
        double[][] values = draws.Normal(rows, 2);
        Divergence divergence = new(gamma, rows);

        using Smoother fast = TestEngines.Get(engine).Smoother([x], Bandwidth, kernel);
        using Smoother dense = TestEngines.Get("cpu256").Smoother([x], Bandwidth, kernel, dense: true);
        LocalSolution expected = dense.Solve(divergence, g);
        LocalSolution actual = fast.Solve(divergence, g);
        Close.All(expected.Value, actual.Value, 1e-10);
        Close.All(expected.Lambda[0], actual.Lambda[0], 1e-7);
        Assert.True(fast.Routes.HasFlag(Routes.Series));

        void CompareTiltedSums(bool bend, bool transposed)
        {
            double[] byPairs = dense.TiltedSums(divergence, actual.Lambda, g, values, bend, transposed)[1];
            double[] bySeries = fast.TiltedSums(divergence, actual.Lambda, g, values, bend, transposed)[1];
            Close.All(byPairs, bySeries, 1e-9);
        }

        CompareTiltedSums(bend: false, transposed: true);
        CompareTiltedSums(bend: true, transposed: false);
        CompareTiltedSums(bend: true, transposed: true);
    }
}
