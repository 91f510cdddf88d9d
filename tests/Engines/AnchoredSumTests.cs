using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>An anchor's neighbourhood is the one that its row has when every row gets one.</summary>
[Collection(TestEngines.SharedDevice)]
public class AnchoredSumTests
{
    private const double Bandwidth = 1.4;
    private const double Tolerance = 1e-9;

    public static TheoryData<string> Engines => [.. TestEngines.All];

    [Fact]
    public void AnchorsGetTheirRowsSums() => Check(TestEngines.Get(Setups.QuickEngine), rows: 333, step: 5, groups: 3);

    [Theory, MemberData(nameof(Engines)), Trait("Speed", "Slow")]
    public void OnEveryEngineAtAwkwardSizes(string engine)
    {
        Check(TestEngines.Get(engine), rows: 65, step: 65, groups: 1);
        Check(TestEngines.Get(engine), rows: 700, step: 3, groups: 3);
        Check(TestEngines.Get(engine), rows: 3001, step: 43, groups: 1);
    }

    private static void Check(IEngine engine, int rows, int step, int groups)
    {
        Draws draws = new(rows);
        double[][] x = draws.Normal(rows, 2);
        double[][] g = draws.Normal(rows, 2);
        double[] group = draws.Levels(rows, groups);
        int[] order = Ordering.ByColumns([group, x[0]]);
        int[] anchors = [.. order.Where((_, place) => place % step == 0)];

        double[][] AtAnchors(double[][] columns) => [.. columns.Select(column => Geometry.Gather(column, anchors))];
        double[][] onAnchorsOnly =
        [
            [.. x[1].Select((value, row) => anchors.Contains(row) ? value : 0)],
        ];

        using Smoother full = TestEngines.Get("cpu128").Smoother(x, Bandwidth, Kernel.Gaussian, dense: true, group);
        Geometry geometry = new(x, [Bandwidth, Bandwidth], group, Kernel.Gaussian, false, new(anchors, order));
        using Smoother anchored = new(engine, geometry);

        Same(AtAnchors(full.Sums(g)), anchored.Sums(g));
        Same(AtAnchors(full.Sums(g, PairWeight.Squared, true)), anchored.Sums(g, PairWeight.Squared, true));
        Same(full.Sums(onAnchorsOnly), anchored.TransposedSums(AtAnchors(onAnchorsOnly)));

        Divergence divergence = new(-1, rows);
        LocalSolution everywhere = full.Solve(divergence, g);
        LocalSolution solution = anchored.Solve(divergence, g);
        Same(AtAnchors([everywhere.Value, everywhere.Mass]), [solution.Value, solution.Mass]);

        double[][] lambda = everywhere.Lambda;
        Same(
            AtAnchors(full.TiltedSums(divergence, lambda, g, x, bend: true, transposed: false)),
            anchored.TiltedSums(divergence, AtAnchors(lambda), g, x, bend: true, transposed: false)
        );
        Same(
            full.TiltedSums(divergence, lambda, g, onAnchorsOnly, bend: false, transposed: true),
            anchored.TiltedSums(divergence, AtAnchors(lambda), g, AtAnchors(onAnchorsOnly), false, transposed: true)
        );
    }

    private static void Same(double[][] expected, double[][] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int c = 0; c < expected.Length; c++)
            Close.All(expected[c], actual[c], Tolerance);
    }
}
