using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Models;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace GpuEstim.Tests.Methods;

/// <summary>
/// Clusters, weights, effects and time in the weak-instrument tests, against their plain definitions.
/// </summary>
public class WeakIvDependenceTests
{
    private const double Null = 0.8;

    private static readonly WeakIv Test = new()
    {
        Parameter = "x",
        Null = Null,
        SkipsSets = true,
    };

    [Theory, InlineData(0), InlineData(1), InlineData(3)]
    public void NeighboursOutsideTheClusterMatchAFullSort(int levels)
    {
        foreach ((int rows, int clusters, int count) in new[] { (7, 7, 6), (67, 3, 1), (403, 40, 170), (403, 2, 150) })
        {
            Draws draws = new(rows);
            double[][] x = levels == 0 ? draws.Normal(rows, 2) : [draws.Levels(rows, levels), draws.Levels(rows, 2)];
            double[] values = draws.Levels(rows, 1000);
            Grouping groups = new([.. Enumerable.Range(0, rows).Select(i => i % clusters)], clusters);
            NeighborLayout layout = new(x, [values], seed: 9);

            Matrix chosen = Sorted(x, layout, groups, count);
            Clustering blocks = new(rows, ["g"], [groups]);
            using ClusterNeighbors neighbors = new(new Workers(2), x, layout, blocks, count);
            Assert.Equal((chosen * Vector.Build.Dense(values)).ToArray(), neighbors.Sums([values])[0]);
            Assert.Equal((Vector.Build.Dense(values) * chosen).ToArray(), neighbors.TransposedSums([values])[0]);
        }
    }

    // The last two absorb more crossing levels than are taken as dummies. With few clusters the folds are exact.
    [Theory]
    [InlineData(20, 4, "unit", false, "")]
    [InlineData(20, 4, "row", true, "")]
    [InlineData(20, 4, "row", false, "period")]
    [InlineData(20, 4, "unit", true, "unit")]
    [InlineData(20, 4, "unit", true, "unit + period")]
    [InlineData(4, 34, "unit", false, "period")]
    [InlineData(4, 34, "unit", true, "unit + period")]
    public void JunPinkseMatchesItsDefinition(int units, int periods, string cluster, bool weighted, string effects)
    {
        const int Neighbors = 15;
        Table data = WeakIvPanel.Draw(units, periods);
        Vector weights = weighted ? data.Of("w") : Vector.Build.Dense(data.RowCount, 1);
        Matrix remover = WeakIvPanel.Remover(data, weights, Names(effects));
        Matrix smoother = WeakIvPanel.Smoother(data, cluster, Neighbors);
        Matrix same = data.Same(cluster);

        Vector moment = weights.PointwiseMultiply(remover * (data.Of("y") - Null * data.Of("x")));
        Vector slope = weights.PointwiseMultiply(remover * -data.Of("x"));
        Matrix whole = remover * smoother * remover.Transpose();
        Vector products = moment.PointwiseMultiply((whole - whole.PointwiseMultiply(same)) * slope);
        Matrix pairs = smoother.PointwiseMultiply(moment.OuterProduct(slope));
        double mutual = (pairs * same * pairs * same).Trace();
        if (cluster != "row")
            mutual = Math.Max(mutual, 0);
        double total = products.Sum();
        double variance =
            products * (same * products) - total * total / data.Column(cluster).Distinct().Count() + mutual;

        WeakIv test = Test with
        {
            Cluster = cluster == "row" ? null : cluster,
            Weights = weighted ? "w" : null,
            Neighbors = Neighbors,
            Scale = Scale.None,
            Bends = false,
        };
        FitResult fit = test.On(data, Formula(effects, "x ~ z1 + z2"));
        Close.Relative(total / Math.Sqrt(variance), fit.Test("jun_pinkse").Statistic, 1e-7);
    }

    [Theory, InlineData("unit", null, ""), InlineData("unit", null, "unit + period"), InlineData(null, 2, "unit")]
    public void LinearTestsMatchTheirDefinitions(string? cluster, int? lags, string effects)
    {
        Table data = WeakIvPanel.Draw(units: 15, periods: 12);
        double[] period = data.Column("period");
        Matrix related = data.Same("unit");
        if (lags is { } most)
            related.MapIndexedInplace((i, j, _) => Math.Max(1 - Math.Abs(period[i] - period[j]) / (most + 1), 0));

        Matrix remover = WeakIvPanel.Remover(data, data.Of("w"), Names(effects));
        Matrix ofError = Scores(data, remover, data.Of("y") - Null * data.Of("x"));
        Matrix ofRegressor = Scores(data, remover, data.Of("x"));
        Matrix precision = (ofError.Transpose() * related * ofError).Inverse();
        Matrix between = ofRegressor.Transpose() * related * ofError;
        Vector score = ofError.ColumnSums();
        Vector direction = ofRegressor.ColumnSums() - between * precision * score;
        Matrix ofDirection =
            ofRegressor.Transpose() * related * ofRegressor - between * precision * between.Transpose();

        double andersonRubin = score * precision * score;
        double kleibergen = Math.Pow(direction * precision * score, 2) / (direction * precision * direction);
        double strength = direction * ofDirection.Inverse() * direction;
        double gap = andersonRubin - strength;

        WeakIv test = Test with { Cluster = cluster, Hac = lags, Time = "period", Weights = "w" };
        FitResult fit = test.On(data, Formula(effects, "x ~ z1 + z2 + z3"));
        Close.Relative(andersonRubin, fit.Test("anderson_rubin").Statistic, 1e-7);
        Close.Relative(kleibergen, fit.Test("kleibergen").Statistic, 1e-7);
        Close.Relative((gap + Math.Sqrt(gap * gap + 4 * kleibergen * strength)) / 2, fit.Test("clr").Statistic, 1e-7);
        Assert.Equal(lags is null, fit.Tests.Any(found => found.Name == "jun_pinkse"));
    }

    [Theory, InlineData(1, 1), InlineData(2, 0), InlineData(3, 0), InlineData(4, 0.2)]
    public void WithTwoEndogenousRegressorsAndersonRubinIsItsLeastOverTheOther(int seed, double strength)
    {
        const int Angles = 3000;
        Table data = WeakIvPanel.Draw(units: 25, periods: 3, seed, strength);
        Matrix remover = WeakIvPanel.Remover(data, data.Of("w"), []);
        Matrix units = Matrix.Build.Dense(25, data.RowCount, (unit, row) => row / 3 == unit ? 1 : 0);
        Matrix ofError = units * Scores(data, remover, data.Of("y") - Null * data.Of("x"));
        Matrix ofOther = units * Scores(data, remover, data.Of("x2"));

        double least = double.PositiveInfinity;
        for (int k = 0; k < Angles; k++)
        {
            Matrix scores = double.CosPi((double)k / Angles) * ofError + double.SinPi((double)k / Angles) * ofOther;
            Vector total = scores.ColumnSums();
            least = Math.Min(least, total * scores.TransposeThisAndMultiply(scores).Solve(total));
        }

        WeakIv test = Test with { Cluster = "unit", Weights = "w" };
        foreach (string formula in new[] { "y ~ c | x + x2 ~ z1 + z2 + z3", "y ~ x + x2 + c | z1 + z2 + z3 + c" })
        {
            var fit = (WeakIvResult)test.On(data, formula);
            Close.Within(least, fit.Test("anderson_rubin").Statistic, 1e-4);
            Assert.Equal(2, fit.Test("anderson_rubin").DegreesOfFreedom);
            Assert.NotNull(fit.RobustFirstStageF);
        }
    }

    [Theory, Trait("Speed", "Slow")]
    [InlineData("unit", "y ~ c | unit + period | x ~ z1 + z2")]
    [InlineData("unit,period", "y ~ c | x ~ z1 + z2")]
    [InlineData("unit", "y ~ c | x + x2 ~ z1 + z2 + z3")]
    public void SetsEndWhereTheirTestsBeginToReject(string cluster, string formula)
    {
        WeakIv test = new() { Cluster = cluster, Weights = "w" };
        List<string> shapes = WeakIvTests.CheckSets(test, WeakIvPanel.Draw(units: 24, periods: 20), formula);
        Assert.Contains("interval", shapes);
    }

    [Fact]
    public void NeitherTheUnitOfTheWeightsNorAbsorbingInPlaceOfDummiesMatters()
    {
        Table data = WeakIvPanel.Draw(units: 30, periods: 4);
        WeakIv test = Test with { Cluster = "unit", Weights = "w" };
        double[] PValues(Table table, string formula) =>
            [.. test.On(table, formula).Tests.Select(found => found.PValue)];

        const string Absorbed = "y ~ c | period | x ~ z1 + z2";
        double[] expected = PValues(data, Absorbed);
        Close.All(expected, PValues(data.Map((name, value) => name == "w" ? 1e6 * value : value), Absorbed), 1e-7);
        Close.All(expected[1..], PValues(data, "y ~ c + factor(period) | x ~ z1 + z2")[1..], 0.01);
    }

    [Theory, InlineData("y ~ x + c | z1 + c", true), InlineData("y ~ c | x ~ z1", false)]
    public void UselessInstrumentsAreWarnedOfInEitherForm(string formula, bool blamesControls)
    {
        FitResult weak = new WeakIv().On(WeakIvPanel.Draw(100, 4, strength: 0), formula);
        Assert.Equal(["weak_instruments"], weak.WarningCodes);
        Assert.Equal(["first_stage_f", "kernel_f"], weak.Diagnostics.Select(diagnostic => diagnostic.Name));
        Assert.Equal(blamesControls, weak.Warnings[0].Contains("curvature in the controls", StringComparison.Ordinal));
        Assert.Empty(new WeakIv().On(WeakIvPanel.Draw(100, 4), formula).Warnings);
    }

    [Theory]
    [InlineData("y ~ x + x2 | z1 + z2", true)]
    [InlineData("y ~ x + x2 | z1 + z2", false)]
    [InlineData("y ~ 1 | x + x2 ~ z1 + z2", false)]
    public void TheWarningSaysWhereJunPinkseNeedsTheOtherRegressorsIdentified(string formula, bool needsThem)
    {
        FitResult fit = new WeakIv { Parameter = "x", ScanNuisance = needsThem }.On(
            WeakIvPanel.Draw(150, 1, strength: 0),
            formula
        );
        string warning = fit.Warnings[fit.WarningCodes.ToList().IndexOf("weak_instruments")];
        Assert.Equal(needsThem, warning.Contains("can reject too often", StringComparison.Ordinal));
    }

    [Fact]
    public void TheResultNamesWhatWasRemovedAndClustered()
    {
        WeakIv test = new() { Cluster = "unit", Weights = "w" };
        FitResult fit = test.On(WeakIvPanel.Draw(30, 4), "y ~ c + I(2*c) | unit | x ~ z1");
        Assert.Equal(["c"], fit.Controls);
        Assert.Equal(["I(2*c)"], fit.DroppedControls);
        Assert.Equal([new GroupSummary("unit", 30)], fit.Absorbed);
        Assert.Equal([new GroupSummary("unit", 30)], fit.ClusterColumns);
        Assert.Equal("w", fit.Weights);
    }

    [Fact]
    public void WhatCannotBeDoneIsRefusedWithItsReason()
    {
        Table data = WeakIvPanel.Draw(3, 30);
        void Refuses(string reason, WeakIv test, Model model)
        {
            InputException refusal = Assert.Throws<InputException>(() => test.On(data, model));
            Assert.Contains(reason, refusal.Message, StringComparison.Ordinal);
        }

        WeakIv overTime = Test with { Hac = 2, Time = "period" };
        Model linear = Model.Formula("y ~ c | x ~ z1 + z2 + z3");
        Refuses(
            "serial correlation",
            overTime with
            {
                Parameter = "t",
            },
            Model.Moments(["y - exp(t)*x"], ["z1"], [("t", 0)])
        );
        Refuses("serve only that test", overTime with { Neighbors = 5 }, linear);
        Refuses("60 rows outside the largest cluster", Test with { Cluster = "unit", Neighbors = 61 }, linear);
        Refuses("Use fewer instruments", Test with { Cluster = "unit,period" }, linear);
        Refuses("is a control", Test with { Parameter = "c" }, linear);
        Refuses("applies to a model with controls", Test with { Bends = false }, Model.Formula("y ~ x | z1"));
    }

    private static string[] Names(string effects) => effects.Split(" + ", StringSplitOptions.RemoveEmptyEntries);

    private static string Formula(string effects, string endogenous) =>
        effects == "" ? $"y ~ c | {endogenous}" : $"y ~ c | {effects} | {endogenous}";

    // ω z̃ ṽ, with a column for each instrument.
    private static Matrix Scores(Table data, Matrix remover, Vector variable)
    {
        Matrix instruments = Matrix.Build.DenseOfColumnVectors(data.Of("z1"), data.Of("z2"), data.Of("z3"));
        Vector weighted = data.Of("w").PointwiseMultiply(remover * variable);
        return Matrix.Build.DenseOfDiagonalVector(weighted) * (remover * instruments);
    }

    private static Matrix Sorted(double[][] x, NeighborLayout layout, Grouping clusters, int count)
    {
        int[] order = layout.Order;
        Matrix chosen = Matrix.Build.Dense(order.Length, order.Length);
        for (int place = 0; place < order.Length; place++)
        {
            int row = order[place];
            IEnumerable<int> ranked = Enumerable
                .Range(0, order.Length)
                .Where(other => clusters.OfRow[order[other]] != clusters.OfRow[row])
                .OrderBy(other => x.Sum(column => Math.Pow(column[row] - column[order[other]], 2)))
                .ThenBy(other => (other - layout.Offsets[place] + order.Length) % order.Length);
            foreach (int other in ranked.Take(count))
                chosen[row, order[other]] = 1;
        }

        return chosen;
    }
}
