using CsCheck;
using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Tests.Engines;

public class ArithmeticTests
{
    [Fact]
    public void ExpMatchesTheLibrary() =>
        Seeded.Check(Gen.Double[-1000, 1000], 20_000, y => Close.Relative(Math.Pow(2, y), Exp2(y), 1e-15));

    [Fact]
    public void ExpMatchesTheLibraryInSinglePrecision() => Seeded.Check(Gen.Float[-111, 111], 20_000, y =>
        {
            double actual = Elementary<SingleLane>.Exp2(new(y)).Value;
            Close.Relative(Math.Pow(2, y), actual, 4e-7);
        });

    [Fact]
    public void ExpUnderflowsToZero() => Assert.Equal(0, Exp2(-1e300));

    [Fact]
    public void LogMatchesTheLibrary() => Seeded.Check(Gen.Double[-20, 200], 20_000, power =>
        {
            double v = Math.Exp(power) - 1;
            Close.Within(Math.Log(1 + v), Log1P(v), 2e-15 * (1 + Math.Abs(power)));
        });

    [Fact]
    public void LogKeepsSmallArguments() => Close.Relative(1e-12 - 0.5e-24, Log1P(1e-12), 1e-15);

    private static double Exp2(double y) => Elementary<DoubleLane>.Exp2(new(y)).Value;

    private static double Log1P(double v) => Elementary<DoubleLane>.Log1P(new(v)).Value;
}
