using GpuEstim.Estimators.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace GpuEstim.Tests.Methods;

public class InferenceTests
{
    private static readonly Table Cragg = Project.Data("cragg");

    [Theory]
    [InlineData("lr")]
    [InlineData("dm")]
    public void TheEndsOfAProfileIntervalRejectAtExactlyTheLevel(string test)
    {
        PointEstimator estimator = test == "lr" ? new Sel() : new Smd();
        PointEstimator profiling = estimator with { Intervals = IntervalKind.Profile, Level = 0.9 };
        Interval interval = profiling.On(Cragg, "y ~ x")["x"].Interval!.Value;
        foreach (double end in new[] { interval.Low, interval.High })
        {
            PointEstimator testing = estimator with { Tests = [$"x={end:R}"] };
            Close.Within(0.1, testing.On(Cragg, "y ~ x").Test(test).PValue, 1e-5);
        }
    }

    [Fact]
    public void TheLikelihoodRatioDoesNotDependOnHowARestrictionIsWritten()
    {
        double Ratio(string restriction) =>
            new Sel { Tests = [restriction] }
                .On(Cragg, "y ~ x")
                .Test("lr")
                .Statistic;
        Close.Relative(Ratio("(Intercept)*x = 1.1"), Ratio("log(x) + log((Intercept)) = log(1.1)"), 1e-7);
    }

    [Fact]
    public void TheThreeTestsAgreeNearTheEstimate()
    {
        Table data = Fits.Instrumented(5000);
        FitResult free = new Sel().On(data, "y ~ x | z");
        double square = Math.Pow(free["x"].Estimate + 0.01, 2);
        double ratio = free["(Intercept)"].Estimate / free["x"].Estimate;
        string near = FormattableString.Invariant($"x^2 = {square}, (Intercept)/x = {ratio}");
        FitResult fit = new Sel { Tests = [near], Variance = Variance.Hessian }.On(data, "y ~ x | z");
        Assert.All(fit.Tests, test => Close.Relative(fit.Test("wald").Statistic, test.Statistic, 0.1, test.Name));
        Close.Within(Math.Exp(-fit.Test("lr").Statistic / 2), fit.Test("lr").PValue, 1e-12);
    }

    [Fact]
    public void ABindingBoundGivesTheRestrictedMinimumAndAWarning()
    {
        Dictionary<string, Interval> bounds = new() { ["x"] = new(0, 0.9) };
        FitResult free = new Sel { Tests = ["x=0.9"] }.On(Cragg, "y ~ x");
        FitResult bounded = new Sel { Bounds = bounds }.On(Cragg, "y ~ x");
        Assert.Equal(0.9, bounded["x"].Estimate);
        Close.Relative(free.Criterion!.Value + free.Test("lr").Statistic / 2, bounded.Criterion!.Value, 1e-8);
        bounded.AssertWarns("at its bound");
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 3)]
    [InlineData(0.01, 5)]
    public void WeightedChiSquareTailsMatchQuadrature(double first, double second)
    {
        foreach (double x in new[] { 0.5, 6, 40 })
        {
            // The second variable is z², for a standard normal z.
            double Density(double z)
            {
                double room = Math.Max(x - second * z * z, 0);
                return 2 * Normal.PDF(0, 1, z) * ChiSquared.CDF(1, room / first);
            }

            double below = Integrate.DoubleExponential(Density, 0, Math.Sqrt(x / second), 1e-12);
            Close.Within(1 - below, Distributions.WeightedChiSquareTail(x, [first, second]), 1e-8);
        }
    }

    [Fact]
    public void TwoStageLeastSquaresMatchesItsClosedForm()
    {
        Table data = Fits.Instrumented(200);
        double[] z = data.Column("z").Centred();
        double[] x = data.Column("x").Centred();
        double[] y = data.Column("y").Centred();
        double slope = z.Dot(y) / z.Dot(x);
        double[] scores = Columns.Combine(y, [x], [-slope]).Times(z);
        Coefficient fitted = new Iv().On(data, "y ~ x | z")["x"];
        Close.Relative(slope, fitted.Estimate, 1e-12);
        Close.Relative(Math.Sqrt(scores.Dot(scores)) / z.Dot(x), fitted.StandardError!.Value, 1e-10);
    }

    [Fact]
    public void NeighbourInstrumentsSolveTheirEquations()
    {
        const int Rows = 120;
        const int Neighbors = 20;
        Table data = Fits.Instrumented(Rows);
        double[] z = data.Column("z");
        double[] x = data.Column("x");
        double[] first = new Iv().On(data, "y ~ x | z").Residuals();
        Iv knn = new()
        {
            Method = IvMethod.Knn,
            Neighbors = Neighbors,
            Scale = Scale.None,
        };
        double[] residuals = knn.On(data, "y ~ x | z").Residuals();

        double interceptEquation = 0;
        double slopeEquation = 0;
        for (int i = 0; i < Rows; i++)
        {
            IEnumerable<int> others = Enumerable.Range(0, Rows).Where(j => j != i);
            int[] near = [.. others.OrderBy(j => Math.Abs(z[j] - z[i])).Take(Neighbors)];
            double variance = near.Average(j => first[j] * first[j]);
            interceptEquation += residuals[i] / variance;
            slopeEquation += near.Average(j => x[j]) * residuals[i] / variance;
        }

        Close.Within(0, interceptEquation, 1e-8);
        Close.Within(0, slopeEquation, 1e-8);
    }

    [Fact]
    public void TheDominguezLobatoCriterionMatchesItsDefinition()
    {
        const int Rows = 90;
        Table data = Fits.Instrumented(Rows);
        FitResult fit = new Iv { Method = IvMethod.Dl }.On(data, "y ~ x | z + group");
        double[] z = data.Column("z");
        double[] group = data.Column("group");
        double[] g = fit.Residuals();

        double SumBelow(int k) => Plain.Sum(Rows, i => z[i] <= z[k] && group[i] <= group[k] ? g[i] : 0);
        double squares = Plain.Sum(Rows, k => Math.Pow(SumBelow(k), 2));
        Close.Relative(squares / Math.Pow(Rows, 3), fit.Criterion!.Value, 1e-9);
    }

    [Fact]
    public void CancellationStopsAFit()
    {
        using CancellationTokenSource source = new();
        source.Cancel();
        Assert.Throws<OperationCanceledException>(() => new Sel().Fit(Cragg, Model.Formula("y ~ x"), source.Token));
    }
}
