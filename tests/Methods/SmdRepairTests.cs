using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

/// <summary>Data on which the plain criterion has no usable minimum, though they identify the model.</summary>
public class SmdRepairTests
{
    [Theory]
    [InlineData(9, false, null)]
    [InlineData(-1, false, null)]
    [InlineData(9, true, null)]
    [InlineData(9, false, 0.5)]
    public void ALevelWithOneRowIsFittedExactly(double level, bool efficient, double? quantile)
    {
        const string Formula = "y ~ x + factor(group) | z + factor(group)";
        Table data = Fits.Instrumented(400);
        double[] groups = data.Column("group");
        groups[0] = level;
        Smd smd = new() { Efficient = efficient, Quantile = quantile };

        FitResult without = smd.On(data.Rows(Enumerable.Range(1, 399)), Formula);
        FitResult fit = smd.On(Controls.ControlledFitTests.With(data, "group", groups), Formula);
        Assert.True(fit.Converged, string.Join(' ', fit.Warnings));
        Assert.Contains("rare_levels", fit.WarningCodes);
        Close.Within(0, fit.Residuals()[0], quantile is null ? 1e-8 : 0.1);
        Close.Within(without["x"].Estimate, fit["x"].Estimate, 0.5 * without.Error("x"));
        Close.Relative(without.Error("x"), fit.Error("x"), 0.15);
    }

    [Fact]
    public void TheMedianOfARoundedOutcomeIsThatBehindIt()
    {
        Draws draws = new(1);
        double[] x = draws.Levels(2000, 2);
        double[] y = Columns.Of(2000, i => Math.Round(0.2 + 0.4 * x[i] + 1.5 * draws.Normal()));
        FitResult fit = new Smd { Quantile = 0.5 }.On(Table.FromColumns(("y", y), ("x", x)), "y ~ x");
        Assert.True(fit.Converged);
        Assert.Contains("ties_spread", fit.WarningCodes);
        Assert.InRange(fit.Error("x"), 0.06, 0.11);
        Close.Within(0.4, fit["x"].Estimate, 3 * fit.Error("x"));
    }

    [Fact]
    public void TheBootstrapUnderTheNullAgreesWithTheLargeSampleTest()
    {
        Smd smd = new()
        {
            Efficient = true,
            Tests = ["x=1.08"],
            Bootstrap = 1999,
        };
        Table data = Fits.Instrumented(600);
        TestResult test = smd.On(data, "y ~ x | z").Test("dm");
        Close.Within(test.AsymptoticPValue!.Value, test.PValue, 0.05);
        Assert.True((smd with { Tests = ["x=1.4"] }).On(data, "y ~ x | z").Test("dm").PValue < 0.005);
    }
}
