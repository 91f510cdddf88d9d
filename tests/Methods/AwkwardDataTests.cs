using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

/// <summary>Data on which a formula, applied blindly, gives a wrong standard error: the fit must be right, or say that it is not.</summary>
public class AwkwardDataTests
{
    private const string WithFactor = "y ~ x + factor(level)";

    [Theory, InlineData(30, 0), InlineData(2, 5), InlineData(4, 10)]
    public void TheDefaultBandwidthCopesWithManyLevelsAndRareOnes(int levels, int rareBase)
    {
        Table data = Levelled(900, row => rareBase == 0 ? row % levels
            : row < rareBase ? 0
            : 1 + row % (levels - 1));
        FitResult sel = new Sel().On(data, WithFactor),
            ols = new Iv().On(data, WithFactor);
        Assert.True(sel.Converged && sel.Smoothing!.LeastEffectiveNeighbors > 5);
        Close.Within(ols["x"].Estimate, sel["x"].Estimate, 1.5 * ols["x"].StandardError!.Value);
        Assert.InRange(sel["x"].StandardError!.Value / ols["x"].StandardError!.Value, 0.9, 1.4);
    }

    [Fact]
    public void DummiesTypedOneByOneCountAsAFactor()
    {
        double[][] columns =
        [
            [0, 1, 0, 0, 0],
            [0, 0, 1, 1, 0],
            [1, 2, 3, 4, 5],
            [-1, -1, 0, 0, 0],
            [0, 1, 0, 0, 1],
        ];
        Assert.Equal(
            ["0: 1,2 and 2", "3: 2 and 3", "4: 2 and 3"],
            Factor
                .Among(columns)
                .Select(factor => $"{factor.First}: {string.Join(',', factor.Counts)} and {factor.BaseCount}")
        );
    }

    [Fact]
    public void InflatedMomentsAreWarnedOf() =>
        AssertWarns(
            new Sel { Bandwidth = Bandwidth.Fixed(0.8) }.On(Levelled(900, row => row % 30), WithFactor),
            "times as large"
        );

    [Fact]
    public void TinyCellsAreWarnedOf() =>
        AssertWarns(
            new Sel { Exact = ["level"] }.On(Levelled(300, row => row < 30 ? 1 + row / 3 : 0), "y ~ x"),
            "effective neighbours around 30 rows"
        );

    [Fact]
    public void ARareLevelIsNamedByEveryMethod()
    {
        Table data = Levelled(300, row => row < 3 ? 2 : row % 2);
        Assert.All(new Estimator[] { new Sel(), new Smd(), new Iv(), new Sls() }, method =>
            AssertWarns(method.On(data, WithFactor), "'factor(level)[2]' (3 rows)")
        );
    }

    [Fact]
    public void AQuantileOfCountsGetsNoStandardErrors()
    {
        FitResult fit = new Smd { Quantile = 0.75 }.On(Project.Data("randhie"), "mdvis ~ idp");
        Assert.False(fit.Converged);
        AssertWarns(fit, "ties at the quantile");
    }

    [Fact]
    public void AStartOnATieIsNotTakenForAnEstimate()
    {
        Table data = Levelled(500, _ => 0).Map((name, value) => name == "y" ? Math.Round(value) : value);
        FitResult Median(double start) =>
            new Smd().On(data, Model.Moments(["(y <= a + b*x) - 0.5"], ["x"], [("a", start), ("b", start)]));
        Assert.True(Median(0) is { Converged: false } or { Coefficients: [_, { StandardError: > 0.01 }] });
        Close.Within(2, Median(0.7)["b"].Estimate, 0.2);
    }

    [Fact]
    public void AnIdleFirstRegressorChangesNoEffectOfSls()
    {
        Table data = Levelled(500, row => row % 2);
        (var first, var second) = (
            (IndexFit)new Sls().On(data, "y ~ idle + x + level"),
            (IndexFit)new Sls().On(data, "y ~ x + idle + level")
        );
        Assert.All(second.MarginalEffects, effect =>
        {
            Coefficient same = first.MarginalEffects.Single(other => other.Name == effect.Name);
            Close.Within(effect.Estimate, same.Estimate, 0.01 * effect.StandardError!.Value);
            Close.Relative(effect.StandardError.Value, same.StandardError!.Value, 0.1);
        });
        AssertWarns(first, "The effect of 'idle' is not clearly different from zero");
        Assert.Empty(second.Warnings);
    }

    [Fact]
    public void SlsErrorsStayNearTheTruthAtANarrowBandwidth()
    {
        // The search fits noise on the first data. On the second, the link itself needs a narrow bandwidth.
        Table example = Project.Data("single_index");
        const string Formula = "y ~ x1 + x2 + x3 + x4";
        Close.Relative(
            new Sls { Bandwidth = Bandwidth.Fixed(0.6) }
                .On(example, Formula)["x2"]
                .StandardError!.Value,
            new Sls().On(example, Formula)["x2"].StandardError!.Value,
            0.3
        );

        Draws draws = new(3);
        (double[] a, double[] b) = (draws.Normal(600), draws.Normal(600));
        Table wavy = Table.FromColumns(
            ("a", a),
            ("b", b),
            ("y", Columns.Of(600, i => Math.Sin(3 * (a[i] + b[i])) + a[i] + b[i] + 0.2 * draws.Normal()))
        );
        double information = 600 * (1 + 4.5) * 0.5;
        Assert.InRange(
            new Sls().On(wavy, "y ~ a + b")["b"].StandardError!.Value / (0.2 / Math.Sqrt(information)),
            0.8,
            1.6
        );
    }

    [Fact]
    public void ClusteredSpecificationTestsHaveNoNormalPValue() =>
        Assert.All(
            new Sel
            {
                SpecificationTest = true,
                Cluster = "level",
                Bootstrap = 19,
            }
                .On(Levelled(200, row => row / 5), "y ~ x")
                .Tests,
            test => Assert.Null(test.AsymptoticPValue)
        );

    private static void AssertWarns(FitResult fit, string text) =>
        Assert.Contains(fit.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));

    private static Table Levelled(int rows, Func<int, double> level)
    {
        Draws draws = new(5);
        double[] x = draws.Normal(rows),
            levels = Columns.Of(rows, level);
        return Table.FromColumns(
            ("x", x),
            ("idle", draws.Normal(rows)),
            ("level", levels),
            ("y", Columns.Of(rows, i => 2 * x[i] + Math.Sin(levels[i]) + draws.Normal()))
        );
    }
}
