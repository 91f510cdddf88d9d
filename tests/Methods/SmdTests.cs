using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

public class SmdTests
{
    private static readonly Table Data = Fits.Instrumented(400);

    [Fact]
    public void AFalseMinimumIsPassedOverAndReported()
    {
        Model model = Model.Moments(["y - t^2*x - t*x^2"], ["x"], [("t", -3)]);
        FitResult fit = new Smd().On(Project.Data("two_minima"), model);
        Close.Within(1.25, fit["t"].Estimate, 0.05);
        Assert.InRange(Assert.Single(fit.RivalMinima).Estimates[0], -4, -1);
    }

    [Fact]
    public void TheMisspecifiedVarianceMatchesItsDefinition()
    {
        double[] z = Data.Column("z");
        double[] x = Data.Column("x");
        Smd smd = new()
        {
            Scale = Scale.None,
            Bandwidth = Bandwidth.Fixed(1),
            Variance = Variance.Misspecified,
        };
        FitResult fit = smd.On(Data, "I(y + z^2) ~ x - 1 | z");
        double[] g = fit.Residuals();

        double Weight(int i, int j) => i == j ? 0 : Plain.Shape(Kernel.Gaussian, z[i] - z[j]);
        double[] Smooth(double[] v) => Columns.Of(v.Length, j => Plain.Sum(v.Length, i => Weight(i, j) * v[i]));
        double[] scores = Smooth(x).Times(g).Add(x, Smooth(g));
        Close.Relative(Math.Sqrt(scores.Dot(scores)) / x.Dot(Smooth(x)), fit.Error("x"), 1e-9);
    }

    [Fact]
    public void TheClosedFormBootstrapEqualsTheGeneralOne()
    {
        Smd smd = new()
        {
            Bootstrap = 49,
            Tests = ["b=1.1"],
            Variance = Variance.Bootstrap,
        };
        FitResult linear = smd.On(Data, Model.Moments(["y - a - b*x"], ["z"], [("a", 0), ("b", 0)]));
        FitResult general = smd.On(Data, Line(residual => residual, smooth: true));
        Fits.Agree(linear, general, 1e-3);
        Assert.Equal(linear.Test("dm").PValue, general.Test("dm").PValue);
        Assert.Equal(49, linear.Draws);
        Assert.Equal(0, linear.FailedDraws);
        Assert.Equal(IntervalKind.Bootstrap, linear.Intervals);
    }

    [Fact]
    public void TheBootstrapAgreesWithTheSandwich()
    {
        Smd drawing = new()
        {
            Bootstrap = 999,
            Variance = Variance.Bootstrap,
            Tests = ["x=1.1"],
        };
        FitResult plain = new Smd().On(Data, "y ~ x | z");
        FitResult drawn = drawing.On(Data, "y ~ x | z");
        Close.Relative(plain.Error("x"), drawn.Error("x"), 0.12);
        Close.Within(drawn.Test("dm").AsymptoticPValue!.Value, drawn.Test("dm").PValue, 0.05);
    }

    [Fact]
    public void DrawsWithNoMinimumAreCounted()
    {
        FitResult fit = WeakFits(new Smd { Bootstrap = 99 }, strength: 0.2).First(result => result.FailedDraws > 0);
        fit.AssertWarns($"{fit.FailedDraws} of 99 bootstrap draws");
    }

    [Fact]
    public void ACriterionWithNoMinimumPointsToWeakIv()
    {
        FitResult fit = WeakFits(new Smd(), strength: 0).First(result => !result.Converged);
        Assert.Contains(fit.Warnings, warning => warning.Contains("weakiv", StringComparison.OrdinalIgnoreCase));
        Assert.Null(fit["x"].StandardError);
    }

    [Theory]
    [InlineData(0.5, 0, false)]
    [InlineData(0.9, 1.2816, false)]
    [InlineData(0.25, -0.6745, true)]
    public void AQuantileIsFoundWithItsTextbookStandardError(double level, double quantile, bool efficient)
    {
        Draws draws = new(5);
        double[] x = draws.Normal(3000);
        double[] y = draws.Normal(3000).Add(2, x);
        Smd smd = new() { Quantile = level, Efficient = efficient };
        FitResult fit = smd.On(Table.FromColumns(("x", x), ("y", y)), "y ~ x");
        double error = Math.Sqrt(level * (1 - level) / 3000) / Distributions.NormalDensity(quantile);
        Close.Within(quantile, fit["(Intercept)"].Estimate, 3 * error);
        Close.Within(2, fit["x"].Estimate, 3.5 * error);
        Close.Relative(error, fit.Error("(Intercept)"), 0.2);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void AStepFunctionFromADelegateOrAnExpressionMatchesTheQuantile()
    {
        FitResult quantile = new Smd { Quantile = 0.5 }.On(Data, "y ~ x | z");
        Model fromDelegate = Line(residual => residual <= 0 ? 0.5 : -0.5, smooth: false);
        Model fromExpression = Model.Moments(["(y <= a + b*x) - 0.5"], ["z"], [("a", 0), ("b", 0)]);
        Fits.Agree(quantile, new Smd().On(Data, fromDelegate), 0.5);
        Fits.Agree(quantile, new Smd().On(Data, fromExpression), 0.5);
    }

    [Fact]
    public void EachPointOfAPathIsTheFitAtThatBandwidth()
    {
        Smd smd = new() { Efficient = true };
        FitResult fit = (smd with { Path = [0.8, 0.1] }).On(Data, "y ~ x | z");
        Assert.Equal([0.1, 0.8], fit.Path.Select(point => point.Bandwidth));
        foreach (PathPoint point in fit.Path)
        {
            FitResult alone = (smd with { Bandwidth = Bandwidth.Fixed(point.Bandwidth) }).On(Data, "y ~ x | z");
            Close.Relative(alone["x"].Estimate, point.Coefficients[1].Estimate, 1e-9);
        }
    }

    [Fact]
    public void AVeryWideWeightBandwidthGivesThePlainFit()
    {
        Smd evenWeights = new()
        {
            Efficient = true,
            Bandwidth = Bandwidth.Fixed(0.4),
            WeightBandwidth = Bandwidth.Fixed(1e4),
        };
        Fits.Agree(new Smd().On(Data, "y ~ x | z"), evenWeights.On(Data, "y ~ x | z"), 1e-5);
    }

    // Fits of one small sample after another.
    private static IEnumerable<FitResult> WeakFits(Smd smd, double strength)
    {
        for (int seed = 1; seed <= 30; seed++)
            yield return smd.On(Fits.Instrumented(100, seed, strength), "y ~ x | z");
    }

    private static Model Line(Func<double, double> moment, bool smooth) =>
        Model.FromDelegate(
            (theta, columns, result) =>
            {
                for (int i = 0; i < result[0].Length; i++)
                    result[0][i] = moment(columns[0][i] - theta[0] - theta[1] * columns[1][i]);
            },
            1,
            ["y", "x"],
            ["z"],
            [("a", 0), ("b", 0)],
            smooth: smooth
        );
}
