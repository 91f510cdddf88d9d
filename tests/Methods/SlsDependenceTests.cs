using GpuEstim.Data;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Methods;

/// <summary>sls on rows that are correlated.</summary>
public class SlsDependenceTests
{
    private const string Formula = "y ~ a + b";
    private const int Rows = 600;

    private static readonly Table Series = Persistent();

    [Fact]
    public void NeweyWestWithNoLagsIsTheRobustVarianceAndLagsWidenIt()
    {
        double[] robust = Errors(new());
        double[] noLags = Errors(new() { Time = "t", Hac = 0 });
        double[] lagged = Errors(new() { Time = "t", Hac = 12 });
        for (int k = 0; k < robust.Length; k++)
        {
            Close.Relative(robust[k], noLags[k], 2.0 / Rows);
            Assert.True(lagged[k] > 1.2 * robust[k]);
        }
    }

    [Fact]
    public void ClustersWithinClustersAddNothing()
    {
        double[] oneWay = Errors(new() { Cluster = "block" });
        double[] twoWay = Errors(new() { Cluster = "block,t" });
        for (int k = 0; k < oneWay.Length; k++)
            Close.Relative(oneWay[k], twoWay[k], 1e-6);
    }

    [Fact]
    public void ABootstrapRefusesWhatItCannotFollow()
    {
        Sls[] refused = [new() { Time = "t", Hac = 2 }, new() { Cluster = "block,t" }];
        foreach (Sls sls in refused)
        {
            Sls drawing = sls with { Variance = Variance.Bootstrap };
            InputException refusal = Assert.Throws<InputException>(() => drawing.On(Series, Formula));
            Assert.Contains("one multiplier for each cluster", refusal.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void ALagIsAColumnOfEarlierValues()
    {
        double[] b = Series.Column("b");
        Table prepared = new([.. Series.Columns, new Column("earlier", [double.NaN, .. b[..^1]])], Series.RowCount);
        var expected = (IndexFit)new Sls().On(prepared, "y ~ a + earlier");
        var lagged = (IndexFit)new Sls { Time = "t" }.On(Series, "y ~ a + lag(b)");

        Fits.Agree(expected, lagged, 1e-9);
        Assert.Equal("lag(b)", lagged.MarginalEffects[1].Name);
        Assert.Equal(expected.Predict(prepared), lagged.Predict(Series));
    }

    // Those of the coefficient and of both effects.
    private static double[] Errors(Sls sls)
    {
        var fit = (IndexFit)sls.On(Series, Formula);
        Assert.Equal(2, fit.MarginalEffects.Count);
        return [fit.Error("b"), .. fit.MarginalEffects.Select(effect => effect.StandardError!.Value)];
    }

    private static Table Persistent()
    {
        Draws draws = new(5);
        double[] Autoregression()
        {
            double[] series = draws.Normal(Rows);
            for (int t = 1; t < Rows; t++)
                series[t] = 0.8 * series[t - 1] + 0.6 * series[t];
            return series;
        }

        double[] a = Autoregression();
        double[] b = Autoregression();
        double[] y = Columns.Combine(Autoregression(), [a, b], [1, 1]);
        double[] periods = Columns.Of(Rows, t => t);
        double[] blocks = Array.ConvertAll(periods, t => Math.Floor(t / 20));
        return Table.FromColumns(("y", y), ("a", a), ("b", b), ("t", periods), ("block", blocks));
    }
}
