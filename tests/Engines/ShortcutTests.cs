using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>The sub-quadratic routes against the dense one, which other tests hold to the definitions.</summary>
public class ShortcutTests
{
    public static MatrixTheoryData<Kernel, string> KernelsAndData =>
        new(Enum.GetValues<Kernel>(), ["normal", "ties", "heavy", "outliers"]);

    [Theory, MemberData(nameof(KernelsAndData))]
    public void LineSumsMatchEvenInIsolatedRows(Kernel kernel, string data)
    {
        Draws draws = new(3);
        double[] x = draws.Named(data, 3001);
        x = kernel == Kernel.Student ? [.. x.Select(value => Math.Clamp(value, -30, 30))] : x;
        double[][] values =
        [
            .. Enumerable.Range(0, 9).Select(_ => draws.Named("heavy", x.Length).Select(Math.Abs).ToArray()),
        ];
        IEngine engine = TestEngines.Get(TestEngines.Processors[((int)kernel + data.Length) % 3]);
        using Smoother fast = new(engine, new([x], [0.3137], null, kernel, dense: false)),
            dense = new(engine, new([x], [0.3137], null, kernel, dense: true));
        double[][] scale = dense.Sums(values, leaveOut: true);
        foreach (PairWeight weight in Enum.GetValues<PairWeight>())
        {
            double[][] expected = dense.Sums(values, weight, leaveOut: true),
                actual = fast.Sums(values, weight, leaveOut: true);
            for (int i = 0; i < x.Length; i++)
                Close.Within(
                    expected[8][i],
                    actual[8][i],
                    1e-10 * (Math.Abs(expected[8][i]) + scale[8][i]),
                    $"{weight}, row {i}"
                );
        }

        Assert.Equal(Routes.None, fast.Routes & (Routes.Tiles | Routes.Dense));
    }

    [Theory, InlineData(2, "uniform", 0.4), InlineData(2, "normal", 1), InlineData(3, "uniform", 1.5)]
    public void GridSumsMatchEvenWithHugeValues(int dimensions, string data, double bandwidth)
    {
        const int Rows = 20_011;
        Draws draws = new(4);
        double[][] x = [.. Enumerable.Range(0, dimensions).Select(_ => draws.Named(data, Rows))];
        double[] values = draws.Named("uniform", Rows),
            bandwidths = [.. x.Select(_ => bandwidth)];
        values[Array.IndexOf(x[0], x[0].Max())] = 1e14;
        using Smoother fast = new(TestEngines.Get("cpu256"), new(x, bandwidths, null, Kernel.Gaussian, dense: false));
        using Smoother dense = new(TestEngines.Get("cpu256"), new(x, bandwidths, null, Kernel.Gaussian, dense: true));
        Assert.All(dense.Sums([values], leaveOut: true)[0].Zip(fast.Sums([values], leaveOut: true)[0]), pair =>
            Close.Relative(pair.First, pair.Second, 1e-10)
        );
        Assert.Equal(Routes.Interpolation, fast.Routes);
    }

    [Theory]
    [
        InlineData("cpu512", Kernel.Biweight, -1, "normal", 0),
        InlineData("cpu256", Kernel.Biweight, -1, "heavy", 0),
        InlineData("cpu128", Kernel.Biweight, -1, "outliers", 0)
    ]
    [
        InlineData("cpu256", Kernel.Biweight, -1, "normal", 0.4),
        InlineData("cpu256", Kernel.Biweight, -1, "heavy", 3),
        InlineData("cpu256", Kernel.Gaussian, 0, "ties", 0.1)
    ]
    [
        InlineData("cpu256", Kernel.Triangular, -0.5, "heavy", 0.1),
        InlineData("cpu256", Kernel.Laplace, 2, "normal", 0.05)
    ]
    public void SeriesMatchDenseMultipliersNearAndFarFromTheOptimum(
        string engine,
        Kernel kernel,
        double gamma,
        string data,
        double shift
    )
    {
        const int Rows = 12_007;
        Draws draws = new(5);
        double[] x = [.. draws.Named("uniform", Rows).Select(value => Math.Round(value * 40_000) / 40_000)];
        double[][] g =

            [
                [.. draws.Named(data, Rows).Select((value, i) => (value + shift * (0.5 + x[i])) * (1 + 3 * x[i]))],
            ],
            values = draws.Normal(Rows, 2);
        Divergence divergence = new(gamma, Rows);
        using Smoother fast = new(TestEngines.Get(engine), new([x], [0.2137], null, kernel, dense: false));
        using Smoother dense = new(TestEngines.Get("cpu256"), new([x], [0.2137], null, kernel, dense: true));
        LocalSolution expected = dense.Solve(divergence, g),
            actual = fast.Solve(divergence, g);
        Close.All(expected.Value, actual.Value, 1e-10);
        Close.All(expected.Lambda[0], actual.Lambda[0], 1e-7);
        Assert.True(fast.Routes.HasFlag(Routes.Series));
        foreach ((bool bend, bool transposed) in new[] { (false, true), (true, false), (true, true) })
            Close.All(
                dense.TiltedSums(divergence, actual.Lambda, g, values, bend, transposed)[1],
                fast.TiltedSums(divergence, actual.Lambda, g, values, bend, transposed)[1],
                1e-9
            );
    }
}
