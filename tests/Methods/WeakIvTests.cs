using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

[Collection(TestEngines.SharedDevice)]
public class WeakIvTests
{
    private const string Controls = "y ~ x + c | z1 + z2 + z3 + c";

    private static readonly Table Weak = Project.Data("weak");

    [Fact]
    public void EveryShapeOfSetOccursAndItsEndsRejectAtExactlyTheLevel()
    {
        HashSet<string> shapes = [];
        foreach (
            (Table data, string formula) in Enumerable
                .Range(1, 4)
                .SelectMany(seed =>
                    new[] { 0, 0.15, 1 }.Select(strength => (Fits.Instrumented(150, seed, strength), "y ~ x | z + c"))
                )
                .Append((Fits.Instrumented(150), "I(y + 3*c) ~ x | z + c"))
        )
        {
            foreach (ConfidenceSet set in ((WeakIvResult)new WeakIv().On(data, formula)).ConfidenceSets)
            {
                double PValue(double value) =>
                    new WeakIv
                    {
                        Parameter = "x",
                        Null = value,
                        SkipsSets = true,
                    }
                        .On(data, formula)
                        .Test(set.Test)
                        .PValue;
                double[] ends =
                [
                    .. set.Intervals.SelectMany(piece => new[] { piece.Low, piece.High }).Where(double.IsFinite),
                ];
                Assert.All(ends, end => Close.Within(0.05, PValue(end), 1e-7, set.Test));
                Assert.All(new[] { -1e4, -3, 0.7, 1, 2.5, 1e4 }, value =>
                    Assert.Equal(
                        PValue(value) >= 0.05,
                        set.Intervals.Any(piece => piece.Low <= value && value <= piece.High)
                    )
                );
                shapes.Add(
                    (set.Intervals.Count, ends.Length) switch
                    {
                        (0, _) => "empty",
                        (1, 0) => "line",
                        (1, 2) => "interval",
                        (2, 2) => "two rays",
                        _ => "split",
                    }
                );
            }
        }

        Assert.Equal(["empty", "interval", "line", "split", "two rays"], shapes.Order());
    }

    [Theory, InlineData(Alternative.Less), InlineData(Alternative.Greater)]
    public void OneSidedTestsPointTheRightWay(Alternative alternative)
    {
        var result = (WeakIvResult)
            new WeakIv
            {
                Parameter = "x",
                Null = 1.6,
                Alternative = alternative,
            }.On(Fits.Instrumented(400), "y ~ x | z");
        Assert.All(["jun_pinkse", "n_test"], name =>
            Assert.Equal(alternative == Alternative.Less, result.Test(name).PValue < 0.05)
        );
        Interval set = Assert.Single(result.ConfidenceSets[0].Intervals);
        Assert.Equal(
            (alternative == Alternative.Less, alternative == Alternative.Greater),
            (double.IsInfinity(set.Low), double.IsInfinity(set.High))
        );
    }

    [Fact]
    public void ANonlinearMomentGivesTheTransformedSet()
    {
        Interval Set(Model model, string parameter) =>
            ((WeakIvResult)new WeakIv { Parameter = parameter }.On(Weak, model))
                .ConfidenceSets[0]
                .Intervals.Single(piece => piece.High > -1 && piece.Low < 1);
        Interval linear = Set(Model.Formula(Controls), "x"),
            logged = Set(
                Model.Moments(["y - exp(t)*x - a - b*c"], ["z1", "z2", "z3", "c"], [("t", 0), ("a", 0), ("b", 0)]),
                "t"
            );
        Close.All([linear.Low, linear.High], [Math.Exp(logged.Low), Math.Exp(logged.High)], 1e-6);
    }

    [Fact]
    public void GeneralNuisanceParametersKeepTheTruthAndRejectAFarValue()
    {
        Model model = Model.Moments(["y - t*x - exp(a)"], ["z"], [("t", 0), ("a", 0.5)]);
        var result = (WeakIvResult)new WeakIv { Parameter = "t", Null = 0 }.On(Fits.Instrumented(400), model);
        Assert.True(result.Tests[0].PValue < 1e-4);
        Assert.Contains(result.ConfidenceSets[0].Intervals, piece =>
            piece.Low is > 0.5 and < 1 && piece.High is > 1 and < 1.5
        );
    }

    [Theory, InlineData("cpu"), InlineData("opencl")]
    public void TiesGoByTheSeedAloneOnEveryDevice(string device)
    {
        if (device == "opencl")
            TestEngines.RequireOpenCl();
        Table data = Fits.Instrumented(900).Map((column, value) => column is "z" or "c" ? Math.Round(value) : value);
        WeakIv test = new()
        {
            Parameter = "x",
            Null = 1,
            Neighbors = 50,
            SkipsSets = true,
        };
        double Statistic(Estimator estimator, Table table) => estimator.On(table, "y ~ x | z + c").Tests[0].Statistic;
        double expected = Statistic(test with { Threads = 1 }, data);
        Close.Relative(
            expected,
            Statistic(test with { Device = device, Threads = 3 }, data.Rows(Enumerable.Range(0, 900).Reverse())),
            1e-11
        );
        Assert.NotEqual(expected, Statistic(test with { Seed = 2 }, data));
    }

    [Fact]
    public void SpellingsOfOneModelAgree()
    {
        double[] Statistics(Table data, string formula) =>
            [
                .. new WeakIv { Parameter = "x", Null = 1 }
                    .On(data, formula)
                    .Tests.Select(test => test.Statistic),
            ];
        Assert.Equal(Statistics(Weak, Controls), Statistics(Weak, "y ~ 1 + x + c | 1 + z1 + z2 + z3 + c + c"));
        Table With(System.Collections.IEnumerable flag) =>
            Table.FromColumns(("y", Weak.Column("y")), ("x", Weak.Column("x")), ("d", flag));
        Assert.Equal(
            Statistics(With(Weak.Column("z1").Select(z => z > 1 ? 1 : 0)), "y ~ x | d"),
            Statistics(With(Weak.Column("z1").Select(z => z > 1 ? "TRUE" : "FALSE")), "y ~ x | d")
        );
    }

    [Theory, InlineData(2, 0.5), InlineData(4, 6), InlineData(8, 40)]
    public void TheConditionalTailMatchesSimulation(int instruments, double strength)
    {
        Draws draws = new(1);
        double share = Draws
            .Column(100_000, () =>
            {
                double[] s = draws.Normal(instruments);
                double gap = s.Dot(s) - strength;
                return 0.5 * (gap + Math.Sqrt(gap * gap + 4 * s[0] * s[0] * strength)) > 5 ? 1 : 0;
            })
            .Average();
        Close.Within(share, LinearTests.ConditionalTail(5, strength, instruments), 0.003);
    }
}
