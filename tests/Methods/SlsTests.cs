using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

public class SlsTests
{
    private const string Formula = "y ~ x1 + x2 + x3 + x4";

    private static readonly Table Data = Project.Data("single_index");

    [Fact]
    public void AGeneralIndexThatIsLinearEqualsTheFormula()
    {
        Model general = Model.Index("y", "x1 + a*x2 + b*x3 + c*x4", [("a", -1), ("b", 0), ("c", 0)]);
        Fits.Agree(new Sls().On(Data, Formula), new Sls().On(Data, general), 1e-3);
    }

    [Fact]
    public void ADiscreteFirstRegressorIsNotTheOneFixed()
    {
        const string DummyFirst = "y ~ I(x3>0) + x1 + x2";
        var automatic = (IndexFit)new Sls().On(Data, DummyFirst);
        Assert.Equal("x1", automatic.Normalized);
        Assert.Contains(automatic.Notes, note => note.Contains("is discrete", StringComparison.Ordinal));

        var given = (IndexFit)new Sls { Bandwidth = Bandwidth.Fixed(1) }.On(Data, DummyFirst);
        Assert.Equal("I(x3>0)", given.Normalized);
    }

    [Fact]
    public void AnIndexOfDummiesIsWarnedOf() =>
        Assert.Contains("no_continuous_regressor", new Sls().On(Data, "y ~ I(x1>0) + I(x2>0)").WarningCodes);

    [Fact]
    public void TheTrimmedAndWeightedCriterionMatchesItsDefinition()
    {
        const double Width = 0.1;
        double[] a = Data.Column("x1");
        double[] b = Data.Column("x2");
        double[] y = Data.Column("y");
        double[] w = Data.Column("w");
        double[] index = Columns.Combine(a, [b], [-2]);
        double[] distance = [.. Beyond(a).Zip(Beyond(b), double.Hypot)];

        double Weight(int i, int j)
        {
            bool isNeighbor = i != j && distance[j] <= 2 * Width;
            return isNeighbor ? w[j] * Plain.Shape(Kernel.Biweight, (index[i] - index[j]) / Width) : 0;
        }

        double Fitted(int i)
        {
            double mass = Plain.Sum(y.Length, j => Weight(i, j));
            if (mass > 0)
                return Plain.Sum(y.Length, j => Weight(i, j) * y[j]) / mass;
            return y[i] <= (y.Min() + y.Max()) / 2 ? y.Max() : y.Min();
        }

        Sls sls = new()
        {
            TrimTails = 0.1,
            Weights = "w",
            Kernel = Kernel.Biweight,
            Bandwidth = Bandwidth.Fixed(Width),
            At = Fits.Values(("x2", -2)),
        };
        double total = Plain.Sum(y.Length, i => distance[i] > 0 ? 0 : w[i] * Math.Pow(y[i] - Fitted(i), 2));
        Close.Relative(total / y.Length, sls.On(Data, "y ~ x1 + x2").Criterion!.Value, 1e-10);
    }

    [Fact]
    public void EffectsOfALinearModelAreItsCoefficientsWithTheirErrors()
    {
        Table data = Linear();
        var fit = (IndexFit)new Sls().On(data, "y ~ x + w + d");
        FitResult ols = new Iv { Method = IvMethod.Ols }.On(data, "y ~ x + w + d");
        Assert.Equal(["x", "w", "d[yes]"], fit.MarginalEffects.Select(effect => effect.Name));
        foreach (Coefficient effect in fit.MarginalEffects)
        {
            double error = effect.StandardError!.Value;
            Close.Within(ols[effect.Name].Estimate, effect.Estimate, error);
            Close.Relative(ols.Error(effect.Name), error, 0.2);
        }

        int covered = fit.Link.Count(point => point.Interval.Low < 2 * point.X && 2 * point.X < point.Interval.High);
        Assert.InRange(covered, 60, 101);
    }

    [Fact]
    public void PredictionsFollowTheLinkAndRowsBeyondItAreNamed()
    {
        Table data = Linear();
        var fit = (IndexFit)new Sls().On(data, "y ~ x + w + d");
        Table newRows = Table.FromColumns(
            ("x", new[] { 0.5, double.NaN, 1e6 }),
            ("w", new double[3]),
            ("d", Enumerable.Repeat("yes", 3))
        );

        IReadOnlyList<double?> predicted = fit.Predict(newRows);
        Close.Within(1.5, predicted[0]!.Value, 0.2);
        Assert.Null(predicted[1]);
        Assert.InRange(predicted[2]!.Value, 4, 12);
        Assert.Equal([2], fit.RowsOutOfRange(newRows));
        Assert.Empty(fit.RowsOutOfRange(data));
    }

    [Fact]
    public void TheCommandLineWarnsOfPredictionsOutOfRange()
    {
        using TempFolder folder = new();
        string Codes(string rows)
        {
            string file = folder.Write("new.csv", $"x1,x2\n{rows}\n");
            Outcome outcome = Project.Run("sls", "single_index.csv", "y ~ x1 + x2", "--predict", file, "--json");
            return outcome.Json["warning_codes"]!.ToJsonString();
        }

        Assert.Contains("prediction_out_of_range", Codes("0,0\n100,0"), StringComparison.Ordinal);
        Assert.DoesNotContain("prediction_out_of_range", Codes("0,0\n1,0"), StringComparison.Ordinal);
    }

    [Fact, Trait("Speed", "Slow")]
    public void TheBootstrapIsNearTheDefaultVarianceAndOptimalWeightsBeatIt()
    {
        Sls sls = new() { Bandwidth = Bandwidth.Fixed(0.6) };
        FitResult plain = sls.On(Data, Formula);
        FitResult drawn = (sls with { Bootstrap = 99 }).On(Data, Formula);
        FitResult drawnAutomatic = new Sls { Bootstrap = 99 }.On(Data, Formula);
        FitResult weighted = (sls with { OptimalWeights = true }).On(Data, Formula);

        Assert.Equal(Variance.Bootstrap, drawn.Variance);
        Close.Relative(plain.Error("x2"), drawn.Error("x2"), 0.3);
        Close.Relative(drawn.Error("x2"), drawnAutomatic.Error("x2"), 0.3);
        Assert.True(weighted.Error("x2") < plain.Error("x2"));
    }

    [Fact]
    public void RowsOfWeightZeroAreLeftOut()
    {
        Table data = Table.Read(Project.Fixture(Path.Combine("awkward", "zero_weights.csv")));
        var weighted = (IndexFit)new Sls { Weights = "w0" }.On(data, "y ~ x1 + x2 + x3");
        var selected = (IndexFit)new Sls { Weights = "w0", Where = "w0 > 0" }.On(data, "y ~ x1 + x2 + x3");

        Assert.Equal(91, weighted.Rows);
        Assert.Equal(selected.Criterion, weighted.Criterion);
        Assert.Equal(3, weighted.MarginalEffects.Count);
        Assert.Equal(
            selected.MarginalEffects.Select(e => e.Estimate),
            weighted.MarginalEffects.Select(e => e.Estimate)
        );
    }

    [Fact]
    public void AModelWithControlsIsRefusedWithWhatToWrite()
    {
        Model model = Model.Formula("y ~ x1 + x2", controls: "x3", absorb: null);
        InputException refusal = Assert.Throws<InputException>(() => new Sls().On(Data, model));
        Assert.Contains("List them among the regressors", refusal.Message, StringComparison.Ordinal);
    }

    // How far each value lies outside the central 80%.
    private static double[] Beyond(double[] column)
    {
        double[] ends = column.Quantiles(0.1, 0.9);
        return Array.ConvertAll(column, value => value - Math.Clamp(value, ends[0], ends[1]));
    }

    private static Table Linear()
    {
        const int Rows = 3000;
        Draws draws = new(8);
        double[] x = draws.Normal(Rows);
        double[] w = draws.Normal(Rows);
        double[] d = draws.Levels(Rows, 2);
        return Table.FromColumns(
            ("x", x),
            ("w", w),
            ("d", d.Select(level => level == 1 ? "yes" : "no")),
            ("y", Columns.Combine(draws.Normal(Rows), [x, w, d], [2, -1, 0.5]))
        );
    }
}
