using CsCheck;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Tests.Engines;

public class ArithmeticTests
{
    [Fact]
    public void ExpMatchesTheLibrary() => Seeded.Check(Gen.Double[-1000, 1000], 20_000, y =>
        {
            Close.Relative(Math.Pow(2, y), Elementary<DoubleLane>.Exp2(new(y)).Value, 1e-15);
            Close.Relative(Math.Pow(2, (float)(y / 9)), Elementary<SingleLane>.Exp2(SingleLane.Of(y / 9)).Value, 4e-7);
        });

    [Fact]
    public void LogMatchesTheLibraryAndKeepsSmallArguments()
    {
        Seeded.Check(Gen.Double[-20, 200], 20_000, power =>
            Close.Within(
                Math.Log(1 + (Math.Exp(power) - 1)),
                Elementary<DoubleLane>.Log1P(new(Math.Exp(power) - 1)).Value,
                2e-15 * (1 + Math.Abs(power))
            )
        );
        Close.Relative(1e-12 - 0.5e-24, Elementary<DoubleLane>.Log1P(new(1e-12)).Value, 1e-15);
        Assert.Equal(0, Elementary<DoubleLane>.Exp2(new(-1e300)).Value);
    }

    [Fact]
    public void TheRadixSortIsAStableSort() =>
        Seeded.Check(
            Gen.OneOf(Gen.Double[-3, 3].Select(Math.Round), Gen.Double[-1e300, 1e300], Gen.Double[-1, 1]).Array[
                0,
                3000
            ],
            200,
            values =>
                Assert.Equal(Enumerable.Range(0, values.Length).OrderBy(i => values[i]), Ordering.ByColumns([values]))
        );

    [Fact]
    public void RanksShareWorkRatherThanRows()
    {
        Points points = new Geometry(
            [
                [.. new Draws(1).Normal(20_000).Select(Math.Exp)],
            ],
            [0.5],
            null,
            Kernel.Biweight,
            dense: false
        ).Sites;
        double[] before = Engine.Mpi.Shares.WorkBefore(points, points, 1);
        int[] cuts = Engine.Mpi.Shares.Cut(before, points.AllTiles, 3);
        Assert.All(cuts.Zip(cuts.Skip(1)), share =>
            Close.Relative(before[^1] / 3, before[share.Second] - before[share.First], 0.02)
        );
        Assert.True(cuts[3] - cuts[2] > 1.5 * cuts[1]);
    }
}
