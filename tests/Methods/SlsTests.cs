using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

public class SlsTests
{
    private const string Formula = "y ~ x1 + x2 + x3 + x4";

    private static readonly Table Data = Project.Data("single_index");

    [Fact]
    public void AGeneralIndexThatIsLinearEqualsTheFormula() =>
        Fits.Agree(
            new Sls().On(Data, Formula),
            new Sls().On(Data, Model.Index("y", "x1 + a*x2 + b*x3 + c*x4", [("a", -1), ("b", 0), ("c", 0)])),
            1e-3
        );

    [Fact]
    public void ADiscreteFirstRegressorIsNotTheOneFixed()
    {
        var fit = (IndexFit)new Sls().On(Data, "y ~ I(x3>0) + x1 + x2");
        Assert.Equal("x1", fit.Normalized);
        Assert.Contains(fit.Notes, note => note.Contains("is discrete", StringComparison.Ordinal));
        Assert.Equal(
            "I(x3>0)",
            ((IndexFit)new Sls { Bandwidth = Bandwidth.Fixed(1) }.On(Data, "y ~ I(x3>0) + x1 + x2")).Normalized
        );
    }

    [Fact]
    public void DoubtfulFitsAreWarnedOf()
    {
        Assert.Contains(new Sls().On(Data, "y ~ I(x1>0) + I(x2>0)").Warnings, warning =>
            warning.Contains("may not be identified", StringComparison.Ordinal)
        );
        Assert.Contains(
            new Sls().On(Data.Rows(Enumerable.Range(0, 600).Select(row => row / 6)), Formula).Warnings,
            warning => warning.Contains("lower limit", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void TheTrimmedAndWeightedCriterionMatchesItsDefinition()
    {
        const double Width = 0.1;
        (double[] a, double[] b, double[] y, double[] w) = (
            Data.Column("x1"),
            Data.Column("x2"),
            Data.Column("y"),
            Data.Column("w")
        );
        (double[] endsA, double[] endsB) = (a.Quantiles(0.1, 0.9), b.Quantiles(0.1, 0.9));
        double Outside(int i) =>
            double.Hypot(a[i] - Math.Clamp(a[i], endsA[0], endsA[1]), b[i] - Math.Clamp(b[i], endsB[0], endsB[1]));
        double Weight(int i, int j) =>
            i == j || Outside(j) > 2 * Width
                ? 0
                : w[j] * Plain.Shape(Kernel.Biweight, (a[i] - 2 * b[i] - a[j] + 2 * b[j]) / Width);
        double Fitted(int i) =>
            Plain.Sum(y.Length, j => Weight(i, j)) is > 0 and double mass
                ? Plain.Sum(y.Length, j => Weight(i, j) * y[j]) / mass
            : y[i] <= (y.Min() + y.Max()) / 2 ? y.Max()
            : y.Min();
        Sls sls = new()
        {
            TrimTails = 0.1,
            Weights = "w",
            Kernel = Kernel.Biweight,
            Bandwidth = Bandwidth.Fixed(Width),
            At = Fits.Values(("x2", -2)),
        };
        Close.Relative(
            Plain.Sum(y.Length, i => Outside(i) > 0 ? 0 : w[i] * Math.Pow(y[i] - Fitted(i), 2)) / y.Length,
            sls.On(Data, "y ~ x1 + x2").Criterion!.Value,
            1e-10
        );
    }

    [Fact]
    public void EffectsOfALinearModelAreItsCoefficientsWithTheirErrors()
    {
        Draws draws = new(8);
        (double[] x, double[] w, double[] d) = (draws.Normal(3000), draws.Normal(3000), draws.Levels(3000, 2));
        Table data = Table.FromColumns(
            ("x", x),
            ("w", w),
            ("d", d.Select(level => level == 1 ? "yes" : "no")),
            ("y", Columns.Combine(draws.Normal(3000), [x, w, d], [2, -1, 0.5]))
        );
        var fit = (IndexFit)new Sls().On(data, "y ~ x + w + d");
        FitResult ols = new Iv { Method = IvMethod.Ols }.On(data, "y ~ x + w + d");
        Assert.Equal(["x", "w", "d[yes]"], fit.MarginalEffects.Select(effect => effect.Name));
        Assert.All(fit.MarginalEffects, effect =>
        {
            Close.Within(ols[effect.Name].Estimate, effect.Estimate, effect.StandardError!.Value);
            Close.Relative(ols[effect.Name].StandardError!.Value, effect.StandardError.Value, 0.2);
        });

        IReadOnlyList<double?> predicted = fit.Predict(
            Table.FromColumns(
                ("x", new[] { 0.5, double.NaN, 1e6 }),
                ("w", new double[3]),
                ("d", Enumerable.Repeat("yes", 3))
            )
        );
        Close.Within(1.5, predicted[0]!.Value, 0.2);
        Assert.Null(predicted[1]);
        Assert.InRange(predicted[2]!.Value, 4, 12);
        Assert.InRange(
            fit.Link.Count(point => point.Interval.Low < 2 * point.X && 2 * point.X < point.Interval.High),
            60,
            101
        );
    }

    [Fact]
    public void TheBootstrapIsNearTheDefaultVarianceAndOptimalWeightsBeatIt()
    {
        Sls sls = new() { Bandwidth = Bandwidth.Fixed(0.6) };
        FitResult plain = sls.On(Data, Formula),
            drawn = (sls with { Bootstrap = 99 }).On(Data, Formula),
            weighted = (sls with { OptimalWeights = true }).On(Data, Formula);
        Close.Relative(plain["x2"].StandardError!.Value, drawn["x2"].StandardError!.Value, 0.3);
        Close.Relative(
            drawn["x2"].StandardError!.Value,
            new Sls { Bootstrap = 99 }
                .On(Data, Formula)["x2"]
                .StandardError!.Value,
            0.3
        );
        Assert.Equal(Variance.Bootstrap, drawn.Variance);
        Assert.True(weighted["x2"].StandardError < plain["x2"].StandardError);
    }
}
