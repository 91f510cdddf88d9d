using System.Collections;
using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

[Collection(TestEngines.SharedDevice)]
public class WeakIvTests
{
    private const string Controls = "y ~ x + c | z1 + z2 + z3 + c";

    private static readonly Table Weak = Project.Data("weak");

    private static readonly WeakIv AtOne = new() { Parameter = "x", Null = 1 };

    [Fact, Trait("Speed", "Slow")]
    public void EveryShapeOfSetOccursAndItsEndsRejectAtExactlyTheLevel()
    {
        HashSet<string> shapes = [];
        for (int seed = 1; seed <= 4; seed++)
        {
            foreach (double strength in new[] { 0, 0.15, 1 })
                shapes.UnionWith(CheckSets(new WeakIv(), Fits.Instrumented(150, seed, strength), "y ~ x | z + c"));
        }

        shapes.UnionWith(CheckSets(new WeakIv(), Fits.Instrumented(150), "I(y + 3*c) ~ x | z + c"));
        Assert.Equal(["empty", "interval", "line", "split", "two rays"], shapes.Order());
    }

    [Theory, InlineData(Alternative.Less), InlineData(Alternative.Greater)]
    public void OneSidedTestsPointTheRightWay(Alternative alternative)
    {
        WeakIv test = AtOne with { Null = 1.6, Alternative = alternative };
        var result = (WeakIvResult)test.On(Fits.Instrumented(400), "y ~ x | z");
        bool isLess = alternative == Alternative.Less;
        Assert.Equal(isLess, result.Test("jun_pinkse").PValue < 0.05);
        Assert.Equal(isLess, result.Test("n_test").PValue < 0.05);

        Interval set = Assert.Single(result.ConfidenceSets[0].Intervals);
        Assert.Equal(isLess, double.IsInfinity(set.Low));
        Assert.Equal(!isLess, double.IsInfinity(set.High));
    }

    [Theory, InlineData(null, null), InlineData("unit", "w")]
    public void ANonlinearMomentGivesTheTransformedSet(string? cluster, string? weights)
    {
        Table data = WeakIvPanel.Draw(units: 40, periods: 5);
        Interval Set(Model model, string parameter)
        {
            WeakIv test = new()
            {
                Parameter = parameter,
                Cluster = cluster,
                Weights = weights,
            };
            var result = (WeakIvResult)test.On(data, model);
            return Assert.Single(result.ConfidenceSets[0].Intervals);
        }

        Model moment = Model.Moments(["y - exp(t)*x - a - b*c"], ["z1", "z2", "c"], [("t", 0), ("a", 0), ("b", 0)]);
        Interval linear = Set(Model.Formula("y ~ x + c | z1 + z2 + c"), "x");
        Interval logged = Set(moment, "t");
        Close.All([linear.Low, linear.High], [Math.Exp(logged.Low), Math.Exp(logged.High)], 1e-6);
    }

    [Theory, InlineData(null, null), InlineData("unit", "w")]
    public void GeneralNuisanceParametersKeepTheTruthAndRejectAFarValue(string? cluster, string? weights)
    {
        Model model = Model.Moments(["y + 5 - t*x - exp(a)"], ["z1"], [("t", 0), ("a", 1)]);
        WeakIv test = new()
        {
            Parameter = "t",
            Null = 0,
            Cluster = cluster,
            Weights = weights,
        };
        Table data = cluster is null ? WeakIvPanel.Draw(units: 400, periods: 1) : WeakIvPanel.Draw(100, 4);
        var result = (WeakIvResult)test.On(data, model);
        Assert.True(result.Tests[0].PValue < 1e-3);
        Assert.Contains(result.ConfidenceSets[0].Intervals, piece =>
            piece.Low is > 0.5 and < 1 && piece.High is > 1 and < 1.5
        );
    }

    [
        Theory,
        InlineData("cpu", null),
        InlineData("cpu", "group"),
        InlineData("opencl", null),
        InlineData("opencl", "group")
    ]
    public void TiesGoByTheSeedAloneOnEveryDevice(string device, string? cluster)
    {
        if (device == "opencl")
            TestEngines.RequireOpenCl();
        Table data = Fits.Instrumented(900).Map((column, value) => column is "z" or "c" ? Math.Round(value) : value);
        Table reversed = data.Rows(Enumerable.Range(0, 900).Reverse());
        WeakIv test = AtOne with { Neighbors = 50, Cluster = cluster, SkipsSets = true };
        double Statistic(Estimator estimator, Table table) => estimator.On(table, "y ~ x | z + c").Tests[0].Statistic;

        double expected = Statistic(test with { Threads = 1 }, data);
        Close.Relative(expected, Statistic(test with { Device = device, Threads = 3 }, reversed), 1e-11);
        Assert.NotEqual(expected, Statistic(test with { Seed = 2 }, data));
    }

    [Fact]
    public void SpellingsOfOneModelAgree()
    {
        double[] Statistics(Table data, string formula) =>
            [.. AtOne.On(data, formula).Tests.Select(test => test.Statistic)];
        Table With(IEnumerable flag) =>
            Table.FromColumns(("y", Weak.Column("y")), ("x", Weak.Column("x")), ("d", flag));

        Assert.Equal(Statistics(Weak, Controls), Statistics(Weak, "y ~ 1 + x + c | 1 + z1 + z2 + z3 + c + c"));

        Table numbers = With(Weak.Column("z1").Select(z => z > 1 ? 1 : 0));
        Table words = With(Weak.Column("z1").Select(z => z > 1 ? "TRUE" : "FALSE"));
        Assert.Equal(Statistics(numbers, "y ~ x | d"), Statistics(words, "y ~ x | d"));

        double[] withControls = Statistics(Weak, "y ~ c | x ~ z1 + z2 + z3");
        Assert.Equal(withControls, Statistics(Weak, "y ~ c | x | z1 + z2 + z3"));
        Assert.Equal(withControls, Statistics(Weak, "y ~ c + [x ~ z1 + z2 + z3]"));
        Assert.Equal(withControls, Statistics(Weak, "y ~ c + (x = z1 + z2 + z3)"));

        // The linear tests do not care how the neighbours are found.
        Close.All(Statistics(Weak, Controls)[1..4], withControls[1..4], 1e-10);
    }

    [Fact]
    public void UnrestrictedResidualsGiveTheFirstReleasesLikelihoodRatio()
    {
        WeakIv test = AtOne with { Null = 1.2, Clr = ClrVariance.Unrestricted };
        TestResult released = test.On(Weak, Controls).Test("clr");
        Close.Relative(0.9037226618481302, released.Statistic, 1e-10);
        Close.Relative(0.42955572274124787, released.PValue, 1e-10);
    }

    [Theory, InlineData(2, 0.5), InlineData(4, 6), InlineData(8, 40)]
    public void TheConditionalTailMatchesSimulation(int instruments, double strength)
    {
        const double Threshold = 5;
        Draws draws = new(1);
        double Exceeds()
        {
            double[] s = draws.Normal(instruments);
            double gap = s.Dot(s) - strength;
            double ratio = 0.5 * (gap + Math.Sqrt(gap * gap + 4 * s[0] * s[0] * strength));
            return ratio > Threshold ? 1 : 0;
        }

        double share = Draws.Column(100_000, Exceeds).Average();
        Close.Within(share, ConditionalRatio.Tail(Threshold, strength, instruments), 0.003);
    }

    /// <summary>Holds each set against its own test, and gives the sets' shapes.</summary>
    internal static List<string> CheckSets(WeakIv options, Table data, string formula)
    {
        options = options with { Parameter = "x" };
        List<string> shapes = [];
        foreach (ConfidenceSet set in ((WeakIvResult)options.On(data, formula)).ConfidenceSets)
        {
            double PValue(double value)
            {
                WeakIv test = options with { Null = value, SkipsSets = true };
                return test.On(data, formula).Test(set.Test).PValue;
            }

            IEnumerable<double> allEnds = set.Intervals.SelectMany(piece => new[] { piece.Low, piece.High });
            double[] ends = [.. allEnds.Where(double.IsFinite)];
            foreach (double end in ends)
                Close.Within(0.05, PValue(end), 1e-7, set.Test);

            foreach (double value in new[] { -1e4, -3, 0.7, 1, 2.5, 1e4 })
            {
                bool isInside = set.Intervals.Any(piece => piece.Low <= value && value <= piece.High);
                Assert.Equal(PValue(value) >= 0.05, isInside);
            }

            shapes.Add(Shape(set.Intervals.Count, ends.Length));
        }

        return shapes;
    }

    private static string Shape(int pieces, int finiteEnds) =>
        (pieces, finiteEnds) switch
        {
            (0, _) => "empty",
            (1, 0) => "line",
            (1, 2) => "interval",
            (2, 2) => "two rays",
            _ => "split",
        };
}
