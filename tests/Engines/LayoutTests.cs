using CsCheck;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Sharing;

namespace GpuEstim.Tests.Engines;

public class LayoutTests
{
    [Fact]
    public void TheRadixSortIsAStableSort()
    {
        Gen<double> tied = Gen.Double[-3, 3].Select(Math.Round);
        Gen<double> mixed = Gen.OneOf(tied, Gen.Double[-1e300, 1e300], Gen.Double[-1, 1]);
        Seeded.Check(mixed.Array[0, 3000], 200, values =>
        {
            int[] expected = [.. Enumerable.Range(0, values.Length).OrderBy(i => values[i])];
            Assert.Equal(expected, Ordering.ByColumns([values]));
        });
    }

    [Fact]
    public void RanksShareWorkRatherThanRows()
    {
        // The points thin out to the right, so the last rank needs more tiles than the first.
        double[] skewed = [.. new Draws(1).Normal(20_000).Select(Math.Exp)];
        Points points = new Geometry([skewed], [0.5], groups: null, Kernel.Biweight, dense: false).Sites;

        double[] before = Shares.WorkBefore(points, points, reach: 1);
        int[] cuts = Shares.Cut(before, points.AllTiles, shares: 3);

        for (int rank = 0; rank < 3; rank++)
        {
            double work = before[cuts[rank + 1]] - before[cuts[rank]];
            Close.Relative(before[^1] / 3, work, 0.02);
        }

        Assert.True(cuts[3] - cuts[2] > 1.5 * cuts[1]);
    }
}
