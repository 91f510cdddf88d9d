using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

/// <summary>
/// Data on which a formula, applied blindly, gives a wrong standard error: the fit must be right, or say that it is
/// not.
/// </summary>
public class AwkwardDataTests
{
    private const string WithFactor = "y ~ x + factor(level)";

    [Theory]
    [InlineData(30, 0)]
    [InlineData(2, 5)]
    [InlineData(4, 10)]
    public void TheDefaultBandwidthCopesWithManyLevelsAndRareOnes(int levels, int rareBase)
    {
        double Level(int row)
        {
            if (rareBase == 0)
                return row % levels;
            return row < rareBase ? 0 : 1 + row % (levels - 1);
        }

        Table data = Levelled(900, Level);
        FitResult sel = new Sel().On(data, WithFactor);
        FitResult ols = new Iv().On(data, WithFactor);
        Assert.True(sel.Converged);
        Assert.True(sel.Smoothing!.LeastEffectiveNeighbors > 5);
        Close.Within(ols["x"].Estimate, sel["x"].Estimate, 1.5 * ols.Error("x"));
        Assert.InRange(sel.Error("x") / ols.Error("x"), 0.9, 1.4);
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
        string Describe(Factor factor) => $"{factor.First}: {string.Join(',', factor.Counts)} and {factor.BaseCount}";
        Assert.Equal(["0: 1,2 and 2", "3: 2 and 3", "4: 2 and 3"], Factor.Among(columns).Select(Describe));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void InflatedMomentsAreWarnedOf()
    {
        Table data = Levelled(900, row => row % 30);
        Sel wide = new() { Bandwidth = Bandwidth.Fixed(0.8) };
        wide.On(data, WithFactor).AssertWarns("times as large");
    }

    [Fact]
    public void TinyCellsAreWarnedOf()
    {
        Table data = Levelled(300, row => row < 30 ? 1 + row / 3 : 0);
        Sel matched = new() { Exact = ["level"] };
        matched.On(data, "y ~ x").AssertWarns("effective neighbours around 30 rows");
    }

    [Fact]
    public void ARareLevelIsNamedByEveryMethod()
    {
        Table data = Levelled(300, row => row < 3 ? 2 : row % 2);
        Estimator[] methods = [new Sel(), new Smd(), new Iv(), new Sls()];
        foreach (Estimator method in methods)
            method.On(data, WithFactor).AssertWarns("'factor(level)[2]' (3 rows)");
    }

    [Fact]
    public void AQuantileOnAMassPointGetsNoStandardErrors()
    {
        Table censored = Fits.Instrumented(600).Map((name, value) => name == "y" ? Math.Max(value, 1.5) : value);
        FitResult fit = new Smd { Quantile = 0.25 }.On(censored, "y ~ c");
        Assert.False(fit.Converged);
        fit.AssertWarns("ties at the quantile");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void AStartOnATieIsNotTakenForAnEstimate()
    {
        Table data = Levelled(500, _ => 0).Map((name, value) => name == "y" ? Math.Round(value) : value);
        FitResult Median(double start) =>
            new Smd().On(data, Model.Moments(["(y <= a + b*x) - 0.5"], ["x"], [("a", start), ("b", start)]));
        FitResult fromTie = Median(0);
        Assert.True(!fromTie.Converged || fromTie["b"].StandardError > 0.01);
        Close.Within(2, Median(0.7)["b"].Estimate, 0.2);
    }

    [Fact]
    public void AnIdleFirstRegressorChangesNoEffectOfSls()
    {
        Table data = Levelled(500, row => row % 2);
        var first = (IndexFit)new Sls().On(data, "y ~ idle + x + level");
        var second = (IndexFit)new Sls().On(data, "y ~ x + idle + level");
        Assert.All(second.MarginalEffects, effect =>
        {
            Coefficient same = first.MarginalEffects.Single(other => other.Name == effect.Name);
            Close.Within(effect.Estimate, same.Estimate, 0.01 * effect.StandardError!.Value);
            Close.Relative(effect.StandardError.Value, same.StandardError!.Value, 0.1);
        });
        first.AssertWarns("The effect of 'idle' is not clearly different from zero");
        Assert.Empty(second.Warnings);
    }

    [Fact]
    public void SlsErrorsHoldWhereTheSearchFitsNoise()
    {
        Table example = Project.Data("single_index");
        const string Formula = "y ~ x1 + x2 + x3 + x4";
        FitResult wide = new Sls { Bandwidth = Bandwidth.Fixed(0.6) }.On(example, Formula);
        FitResult searched = new Sls().On(example, Formula);
        Close.Relative(wide.Error("x2"), searched.Error("x2"), 0.3);
    }

    [Fact]
    public void SlsErrorsHoldWhereTheLinkNeedsANarrowBandwidth()
    {
        const int Rows = 600;
        const double Noise = 0.2;
        Draws draws = new(3);
        double[] a = draws.Normal(Rows);
        double[] b = draws.Normal(Rows);
        double[] y = Columns.Of(Rows, i => Math.Sin(3 * (a[i] + b[i])) + a[i] + b[i] + Noise * draws.Normal());
        FitResult fit = new Sls().On(Table.FromColumns(("a", a), ("b", b), ("y", y)), "y ~ a + b");

        // The link's mean squared slope, times the variance of b given the index.
        double information = Rows * (1 + 4.5) * 0.5;
        double trueError = Noise / Math.Sqrt(information);
        Assert.InRange(fit.Error("b") / trueError, 0.8, 1.6);
    }

    [Fact]
    public void ClusteredSpecificationTestsHaveNoNormalPValue()
    {
        Sel sel = new()
        {
            SpecificationTest = true,
            Cluster = "level",
            Bootstrap = 19,
        };
        FitResult fit = sel.On(Levelled(200, row => row / 5), "y ~ x");
        Assert.NotEmpty(fit.Tests);
        Assert.All(fit.Tests, test => Assert.Null(test.AsymptoticPValue));
    }

    private static Table Levelled(int rows, Func<int, double> level)
    {
        Draws draws = new(5);
        double[] x = draws.Normal(rows);
        double[] idle = draws.Normal(rows);
        double[] levels = Columns.Of(rows, level);
        double[] y = Columns.Of(rows, i => 2 * x[i] + Math.Sin(levels[i]) + draws.Normal());
        return Table.FromColumns(("x", x), ("idle", idle), ("level", levels), ("y", y));
    }
}
