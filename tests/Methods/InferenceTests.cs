using GpuEstim.Estimators.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace GpuEstim.Tests.Methods;

public class InferenceTests
{
    private static readonly Table Cragg = Project.Data("cragg");

    [Theory, InlineData("lr"), InlineData("dm")]
    public void TheEndsOfAProfileIntervalRejectAtExactlyTheLevel(string test)
    {
        PointEstimator estimator = test == "lr" ? new Sel() : new Smd();
        Interval interval = (estimator with { Intervals = IntervalKind.Profile, Level = 0.9 })
            .On(Cragg, "y ~ x")["x"]
            .Interval!.Value;
        foreach (double end in new[] { interval.Low, interval.High })
            Close.Within(0.1, (estimator with { Tests = [$"x={end:R}"] }).On(Cragg, "y ~ x").Test(test).PValue, 1e-5);
    }

    [Fact]
    public void TheLikelihoodRatioDoesNotDependOnHowARestrictionIsWritten()
    {
        FitResult Fit(string restriction) => new Sel { Tests = [restriction] }.On(Cragg, "y ~ x");
        Close.Relative(
            Fit("(Intercept)*x = 1.1").Test("lr").Statistic,
            Fit("log(x) + log((Intercept)) = log(1.1)").Test("lr").Statistic,
            1e-7
        );
    }

    [Fact]
    public void TheThreeTestsAgreeNearTheEstimate()
    {
        Table data = Fits.Instrumented(5000);
        FitResult free = new Sel().On(data, "y ~ x | z");
        string near = FormattableString.Invariant(
            $"x^2 = {Math.Pow(free["x"].Estimate + 0.01, 2)}, (Intercept)/x = {free["(Intercept)"].Estimate / free["x"].Estimate}"
        );
        FitResult fit = new Sel { Tests = [near], Variance = Variance.Hessian }.On(data, "y ~ x | z");
        Assert.All(fit.Tests, test => Close.Relative(fit.Test("wald").Statistic, test.Statistic, 0.1, test.Name));
        Close.Within(Math.Exp(-fit.Test("lr").Statistic / 2), fit.Test("lr").PValue, 1e-12);
    }

    [Fact]
    public void ABindingBoundGivesTheRestrictedMinimumAndAWarning()
    {
        FitResult free = new Sel { Tests = ["x=0.9"] }.On(Cragg, "y ~ x"),
            bounded = new Sel { Bounds = new Dictionary<string, Interval> { ["x"] = new(0, 0.9) } }.On(Cragg, "y ~ x");
        Assert.Equal(0.9, bounded["x"].Estimate);
        Close.Relative(free.Criterion!.Value + free.Test("lr").Statistic / 2, bounded.Criterion!.Value, 1e-8);
        Assert.Contains(bounded.Warnings, warning => warning.Contains("at its bound", StringComparison.Ordinal));
    }

    [Theory, InlineData(1, 1), InlineData(1, 3), InlineData(0.01, 5)]
    public void WeightedChiSquareTailsMatchQuadrature(double first, double second)
    {
        foreach (double x in new[] { 0.5, 6, 40 })
        {
            double below = Integrate.DoubleExponential(
                z => 2 * Normal.PDF(0, 1, z) * ChiSquared.CDF(1, Math.Max(x - second * z * z, 0) / first),
                0,
                Math.Sqrt(x / second),
                1e-12
            );
            Close.Within(1 - below, Distributions.WeightedChiSquareTail(x, [first, second]), 1e-8);
        }
    }

    [Fact]
    public void TwoStageLeastSquaresMatchesItsClosedForm()
    {
        Table data = Fits.Instrumented(200);
        (double[] z, double[] x, double[] y) = (
            data.Column("z").Centred(),
            data.Column("x").Centred(),
            data.Column("y").Centred()
        );
        double slope = z.Dot(y) / z.Dot(x);
        double[] scores = Columns.Combine(y, [x], [-slope]).Times(z);
        Coefficient fitted = new Iv().On(data, "y ~ x | z")["x"];
        Close.Relative(slope, fitted.Estimate, 1e-12);
        Close.Relative(Math.Sqrt(scores.Dot(scores)) / z.Dot(x), fitted.StandardError!.Value, 1e-10);
    }

    [Fact]
    public void NeighbourInstrumentsSolveTheirEquations()
    {
        Table data = Fits.Instrumented(120);
        (double[] z, double[] x) = (data.Column("z"), data.Column("x"));
        double[] first = new Iv().On(data, "y ~ x | z").RowValues().Column("residual");
        double[] residual = new Iv
        {
            Method = IvMethod.Knn,
            Neighbors = 20,
            Scale = Scale.None,
        }
            .On(data, "y ~ x | z")
            .RowValues()
            .Column("residual");
        int[][] near =
        [
            .. z.Select(
                (own, i) =>
                    Enumerable.Range(0, 120).Where(j => j != i).OrderBy(j => Math.Abs(z[j] - own)).Take(20).ToArray()
            ),
        ];
        Close.Within(
            0,
            Plain.Sum(120, i => near[i].Average(j => x[j]) / near[i].Average(j => first[j] * first[j]) * residual[i]),
            1e-8
        );
        Close.Within(0, Plain.Sum(120, i => residual[i] / near[i].Average(j => first[j] * first[j])), 1e-8);
    }

    [Fact]
    public void TheDominguezLobatoCriterionMatchesItsDefinition()
    {
        Table data = Fits.Instrumented(90);
        FitResult fit = new Iv { Method = IvMethod.Dl }.On(data, "y ~ x | z + group");
        (double[] z, double[] group, double[] g) = (
            data.Column("z"),
            data.Column("group"),
            fit.RowValues().Column("residual")
        );
        Close.Relative(
            Plain.Sum(90, k => Math.Pow(Plain.Sum(90, i => z[i] <= z[k] && group[i] <= group[k] ? g[i] : 0), 2))
                / Math.Pow(90, 3),
            fit.Criterion!.Value,
            1e-9
        );
    }

    [Fact]
    public void CancellationStopsAFit()
    {
        using CancellationTokenSource source = new();
        source.Cancel();
        Assert.Throws<OperationCanceledException>(() => new Sel().Fit(Cragg, Model.Formula("y ~ x"), source.Token));
    }
}
