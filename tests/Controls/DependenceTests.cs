using CsCheck;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Tests.Controls;

/// <summary>Each way to sum scores, against a double loop over the rows.</summary>
public class DependenceTests
{
    private static readonly Gen<(int Rows, int Seed)> Samples = Gen.Select(Gen.Int[3, 70], Gen.Int[1, 100_000]);

    [Fact]
    public void ClustersCountEachPairThatSharesOneOnce() => Seeded.Check(Samples, 20, sample =>
        {
            Draws draws = new(sample.Seed);
            double[][] ways = [.. Enumerable.Range(0, 1 + sample.Seed % 3).Select(_ => draws.Levels(sample.Rows, 5))];
            Clustering clustering = new(sample.Rows, [], [.. ways.Select(way => Grouping.Of([way]))]);
            Compare(clustering, draws, (i, j) => ways.Any(way => way[i] == way[j]) ? 1 : 0);
        });

    [Fact]
    public void LagsHaveBartlettWeightsAndGapsCount() => Seeded.Check(Samples, 20, sample =>
        {
            Draws draws = new(sample.Seed);
            int lags = sample.Seed % 6;
            double[] times = draws.Levels(sample.Rows, 30);
            long[] steps = [.. times.Distinct().Order().Select(time => (long)time)];
            SerialCorrelation correlation = new(sample.Rows, Grouping.Of([times]), steps, lags);
            Compare(correlation, draws, (i, j) => Math.Max(1 - Math.Abs(times[i] - times[j]) / (lags + 1), 0));
        });

    [Fact]
    public void AnIndefiniteTwoWayVarianceIsRepairedWithANote()
    {
        // Residuals that nearly cancel within every row and every column of a grid leave only the negative term.
        double[] a = [.. Enumerable.Range(0, 16).Select(i => (double)(i / 4))];
        double[] b = [.. Enumerable.Range(0, 16).Select(i => (double)(i % 4))];
        double[] y = [.. Enumerable.Range(0, 16).Select(i => (a[i] + b[i]) % 2 + 0.01 * a[i])];
        Table data = Table.FromColumns(("y", y), ("a", a), ("b", b));
        FitResult fit = new Iv { Cluster = "a,b" }.On(data, "y ~ 1");
        Assert.Contains("negative_variance", fit.WarningCodes);
        double OneWay(string column) =>
            new Iv { Cluster = column }
                .On(data, "y ~ 1")
                .Error("(Intercept)");
        Close.Relative(Math.Max(OneWay("a"), OneWay("b")), fit.Error("(Intercept)"), 1e-10);
        Assert.True(fit.Error("(Intercept)") > 0);
        Assert.Contains(fit.Notes, note => note.Contains("not positive definite", StringComparison.Ordinal));
    }

    [Fact]
    public void AColumnWithACommaInItsNameIsOneCluster()
    {
        Table data = Fits.Instrumented(60);
        Table renamed = Table.FromColumns(
            ("y", data.Column("y")),
            ("x", data.Column("x")),
            ("a,b", data.Column("group"))
        );
        Assert.Equal(
            3,
            new Iv { Cluster = "a,b" }
                .On(renamed, "y ~ x")
                .Clusters
        );
    }

    [Fact]
    public void NoLagsIsClusteringByPeriod()
    {
        Table panel = Project.Data("panel");
        const string Formula = "y ~ x1 + c1 | z1 + c1";
        FitResult clustered = new Sel { Cluster = "market" }.On(panel, Formula);
        Fits.Agree(clustered, new Sel { Hac = 0, Time = "market" }.On(panel, Formula), 1e-9);
    }

    [Fact]
    public void BootstrapsRefuseWhatTheyCannotFollow()
    {
        Estimator[] estimators =
        [
            new Smd { Bootstrap = 99, Cluster = "firm,market" },
            new Sel
            {
                SpecificationTest = true,
                Hac = 1,
                Time = "year",
            },
        ];
        foreach (Estimator estimator in estimators)
        {
            InputException refusal = Assert.Throws<InputException>(() => estimator.On(Project.Data("panel"), "y ~ x1"));
            Assert.Equal("not_applicable", refusal.Code);
        }
    }

    private static void Compare(Dependence dependence, Draws draws, Func<int, int, double> weight)
    {
        int rows = dependence.Observations;
        double[][] scores = draws.Normal(rows, 2);
        var sums = dependence.SumOfProducts(scores);
        foreach ((int k, int l) in new[] { (0, 0), (0, 1), (1, 0), (1, 1) })
        {
            double expected = Plain.Sum(rows, i => Plain.Sum(rows, j => weight(i, j) * scores[k][i] * scores[l][j]));
            Close.Within(expected, sums[k, l], 1e-10);
        }
    }
}
