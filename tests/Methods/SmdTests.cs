using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

public class SmdTests
{
    private static readonly Table Data = Fits.Instrumented(400);

    [Fact]
    public void AFalseMinimumIsPassedOverAndReported()
    {
        FitResult fit = new Smd().On(
            Project.Data("two_minima"),
            Model.Moments(["y - t^2*x - t*x^2"], ["x"], [("t", -3)])
        );
        Close.Within(1.25, fit["t"].Estimate, 0.05);
        Assert.InRange(Assert.Single(fit.RivalMinima).Estimates[0], -4, -1);
    }

    [Fact]
    public void TheMisspecifiedVarianceMatchesItsDefinition()
    {
        (double[] z, double[] x) = (Data.Column("z"), Data.Column("x"));
        FitResult fit = new Smd
        {
            Scale = Scale.None,
            Bandwidth = Bandwidth.Fixed(1),
            Variance = Variance.Misspecified,
        }.On(Data, "I(y + z^2) ~ x - 1 | z");
        double[] g = fit.RowValues().Column("residual");
        double[] Smooth(double[] v) =>
            Columns.Of(400, j => Plain.Sum(400, i => i == j ? 0 : Plain.Shape(Kernel.Gaussian, z[i] - z[j]) * v[i]));
        double[] scores = Smooth(x).Times(g).Add(x, Smooth(g));
        Close.Relative(Math.Sqrt(scores.Dot(scores)) / x.Dot(Smooth(x)), fit["x"].StandardError!.Value, 1e-9);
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
        FitResult linear = smd.On(Data, Model.Moments(["y - a - b*x"], ["z"], [("a", 0), ("b", 0)])),
            general = smd.On(Data, Line(residual => residual, smooth: true));
        Fits.Agree(linear, general, 1e-3);
        Assert.Equal(linear.Test("dm").PValue, general.Test("dm").PValue);
        Assert.Equal((49, 0, IntervalKind.Bootstrap), (linear.Draws, linear.FailedDraws, linear.Intervals));
    }

    [Fact]
    public void TheBootstrapAgreesWithTheSandwich()
    {
        FitResult plain = new Smd().On(Data, "y ~ x | z"),
            drawn = new Smd
            {
                Bootstrap = 999,
                Variance = Variance.Bootstrap,
                Tests = ["x=1.1"],
            }.On(Data, "y ~ x | z");
        Close.Relative(plain["x"].StandardError!.Value, drawn["x"].StandardError!.Value, 0.12);
        Close.Within(drawn.Test("dm").AsymptoticPValue!.Value, drawn.Test("dm").PValue, 0.05);
    }

    [Fact]
    public void DrawsWithNoMinimumAreCounted()
    {
        FitResult fit = Enumerable
            .Range(1, 30)
            .Select(seed => new Smd { Bootstrap = 99 }.On(Fits.Instrumented(100, seed, strength: 0.2), "y ~ x | z"))
            .First(result => result.FailedDraws > 0);
        Assert.Contains(fit.Warnings, warning =>
            warning.StartsWith($"{fit.FailedDraws} of 99 bootstrap draws", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ACriterionWithNoMinimumPointsToWeakIv()
    {
        FitResult fit = Enumerable
            .Range(1, 30)
            .Select(seed => new Smd().On(Fits.Instrumented(100, seed, strength: 0), "y ~ x | z"))
            .First(result => !result.Converged);
        Assert.Contains(fit.Warnings, warning => warning.Contains("weakiv", StringComparison.Ordinal));
        Assert.Null(fit["x"].StandardError);
    }

    [Theory, InlineData(0.5, 0, false), InlineData(0.9, 1.2816, false), InlineData(0.25, -0.6745, true)]
    public void AQuantileIsFoundWithItsTextbookStandardError(double level, double quantile, bool efficient)
    {
        Draws draws = new(5);
        double[] x = draws.Normal(3000);
        FitResult fit = new Smd { Quantile = level, Efficient = efficient }.On(
            Table.FromColumns(("x", x), ("y", draws.Normal(3000).Add(2, x))),
            "y ~ x"
        );
        double error = Math.Sqrt(level * (1 - level) / 3000) / Distributions.NormalDensity(quantile);
        Close.Within(quantile, fit["(Intercept)"].Estimate, 3 * error);
        Close.Within(2, fit["x"].Estimate, 3.5 * error);
        Close.Relative(error, fit["(Intercept)"].StandardError!.Value, 0.2);
    }

    [Fact]
    public void AStepFunctionFromADelegateOrAnExpressionMatchesTheQuantile()
    {
        FitResult quantile = new Smd { Quantile = 0.5 }.On(Data, "y ~ x | z");
        Fits.Agree(quantile, new Smd().On(Data, Line(residual => residual <= 0 ? 0.5 : -0.5, smooth: false)), 0.5);
        Fits.Agree(
            quantile,
            new Smd().On(Data, Model.Moments(["(y <= a + b*x) - 0.5"], ["z"], [("a", 0), ("b", 0)])),
            0.5
        );
    }

    [Fact]
    public void EachPointOfAPathIsTheFitAtThatBandwidth()
    {
        IReadOnlyList<PathPoint> path = new Smd { Efficient = true, Path = [0.8, 0.1] }
            .On(Data, "y ~ x | z")
            .Path;
        Assert.Equal([0.1, 0.8], path.Select(point => point.Bandwidth));
        Assert.All(path, point => Close.Relative(
                new Smd { Efficient = true, Bandwidth = Bandwidth.Fixed(point.Bandwidth) }
                    .On(Data, "y ~ x | z")["x"]
                    .Estimate,
                point.Coefficients[1].Estimate,
                1e-9
            ));
    }

    [Fact]
    public void AVeryWideWeightBandwidthGivesThePlainFit() =>
        Fits.Agree(
            new Smd().On(Data, "y ~ x | z"),
            new Smd
            {
                Efficient = true,
                Bandwidth = Bandwidth.Fixed(0.4),
                WeightBandwidth = Bandwidth.Fixed(1e4),
            }.On(Data, "y ~ x | z"),
            1e-5
        );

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
