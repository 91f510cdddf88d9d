using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Tests.Controls;

public class DiagnosticTests
{
    private const string Controls = "exper + expersq + black + smsa + south + smsa66";

    private static readonly Table Panel = Project.Data("panel");

    [Theory]
    [InlineData("noise1", true)]
    [InlineData("noise2", true)]
    [InlineData("nearc4", false)]
    [Trait("Speed", "Slow")]
    public void NoiseIsCalledWeakInEitherForm(string instrument, bool isWeak)
    {
        string[] formulas =
        [
            $"lwage ~ {Controls} | region | educ ~ {instrument}",
            $"lwage ~ educ + {Controls} | {instrument} + {Controls}",
        ];
        Estimator[] estimators = [new Sel(), new Local { Gamma = 1 }, new Smd(), new Iv()];
        foreach (string formula in formulas)
        {
            foreach (Estimator estimator in estimators)
                Assert.Equal(
                    isWeak,
                    estimator.On(Project.Data("card"), formula).WarningCodes.Contains("weak_instruments")
                );
        }
    }

    [Fact]
    public void ACurvedFirstStageIsWeakForTslsAlone()
    {
        Draws draws = new(5);
        double[] z = draws.Normal(600);
        double[] e = draws.Normal(600);
        double[] x = Columns.Of(600, i => 0.5 * z[i] * z[i] + e[i]);
        Table data = Table.FromColumns(("y", Columns.Combine(x, [e], [1])), ("x", x), ("z", z));
        Assert.Contains("weak_instruments", new Iv().On(data, "y ~ 1 | x ~ z").WarningCodes);
        Assert.DoesNotContain("weak_instruments", new Smd().On(data, "y ~ 1 | x ~ z").WarningCodes);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("firm")]
    [InlineData("firm,market")]
    public void TheKernelStatisticIsThatOfAPlainLoop(string? clusters)
    {
        const double H = 0.3;
        int rows = Panel.RowCount;
        double[][] z =
        [
            [.. Ordering.Midranks(Panel.Column("z1")).Select(rank => (rank - 0.5) / rows)],
        ];
        double[][] ways = [.. clusters?.Split(',').Select(Panel.Column) ?? []];
        double[] x = Panel.Column("x1").Centred();
        double Weight(int i, int j) =>
            i == j || ways.Any(way => way[i] == way[j]) ? 0 : Plain.Shape(Kernel.Biweight, (z[0][i] - z[0][j]) / H);
        double[] means = Columns.Of(rows, i =>
            Plain.Sum(rows, j => Weight(i, j) * x[j]) / Plain.Sum(rows, j => Weight(i, j))
        );

        Iv iv = new() { Cluster = clusters };
        Coefficient slope = iv.On(ControlledFitTests.With(Panel, "q", means), "x1 ~ 1 | q ~ I(q)")["q"];
        FitResult fit = (iv with { WeightBandwidth = Bandwidth.Fixed(H) }).On(Panel, "y ~ 1 | x1 ~ z1");
        Close.Relative(Math.Pow(slope.Estimate / slope.StandardError!.Value, 2), Find(fit, "kernel_f").Statistic, 1e-8);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    [InlineData(3, false)]
    public void SumsWithinClustersOfAnySizeAreThoseOfAPlainLoop(int variables, bool matchesExactly)
    {
        const int Limit = OwnClusters.MostRowsByPairs;
        int[] sizes = [1, 2, Limit + 1, 7, Limit, 3 * Limit, 30];
        int[] clusterOf = [.. sizes.SelectMany((size, cluster) => Enumerable.Repeat(cluster, size))];
        new Random(1).Shuffle(clusterOf);
        int rows = clusterOf.Length;
        Draws draws = new(3);
        double[][] z = draws.Normal(rows, variables);
        double[] v = draws.Normal(rows);
        double[]? exact = matchesExactly ? draws.Levels(rows, 2) : null;
        double[] widths = Columns.Of(variables, c => 1 + c);
        KernelSpace kernel = new(new string[variables], z, exact, rows, Scale.None, Kernel.Biweight, widths);

        double Weight(int i, int j)
        {
            double weight = clusterOf[i] == clusterOf[j] && exact?[i] == exact?[j] ? 1 : 0;
            for (int c = 0; c < variables; c++)
                weight *= Plain.Shape(Kernel.Biweight, (z[c][i] - z[c][j]) / widths[c]);
            return weight;
        }

        using Run run = new(new Iv { Device = "cpu" }, Panel, Model.Formula("y ~ x1"), Fits.Token);
        double[][] totals = [Columns.Constant(rows, 5)];
        new OwnClusters(kernel, new(clusterOf, sizes.Length)).AddTo(totals, -1, [v], run);
        Close.All(Columns.Of(rows, i => 5 - Plain.Sum(rows, j => Weight(i, j) * v[j])), totals[0], 1e-9);
    }

    [Theory]
    [InlineData("y ~ c1 + c2 | x1 ~ z1 + z2")]
    [InlineData("y ~ c1 + c2 | firm + year | x1 ~ z1 + z2")]
    public void EfficientWeightsChangeNeitherTheChecksNorTheData(string formula)
    {
        double[] control = [.. Panel.Column("c1")];
        Smd smd = new() { Cluster = "firm" };
        FitResult plain = smd.On(Panel, formula);
        FitResult efficient = (smd with { Efficient = true }).On(Panel, formula);

        foreach (string name in new[] { "first_stage_f", "kernel_f", "overidentification", "endogeneity" })
            Assert.Equal(Find(plain, name), Find(efficient, name));
        Assert.Equal(control, Panel.Numbers("c1"));
    }

    [Fact]
    public void TheEndogeneityTestIsTheControlFunctionsOfFixest()
    {
        FitResult fit = new Iv { Cluster = "firm" }.On(Panel, "y ~ c1 + c2 | firm + year | x1 ~ z1 + z2");
        Close.Relative(Math.Pow(2.80935096633, 2), Find(fit, "endogeneity").Statistic, 1e-8);
        Close.Relative(6.06343446702e-3, Find(fit, "endogeneity").PValue!.Value, 1e-7);
    }

    [Fact]
    public void HansensStatisticIsTheLeastOfTheTwoStepCriterion()
    {
        FitResult fit = new Iv().On(Panel, "y ~ 1 | x1 ~ z1 + z2");
        double[][] z = [Panel.Column("z1").Centred(), Panel.Column("z2").Centred()];
        double[][] scores = z.Times(fit.Residuals());
        var precision = (Columns.Cross(scores, scores) * fit.Rows / (fit.Rows - 2.0)).Inverse();
        Vector ofOutcome = Columns.Project(z, [Panel.Column("y")]);
        Vector ofRegressor = Columns.Project(z, [Panel.Column("x1")]);
        double slope = ofRegressor * (precision * ofOutcome) / (ofRegressor * (precision * ofRegressor));
        Vector moments = ofOutcome - slope * ofRegressor;
        Close.Relative(moments * (precision * moments), Find(fit, "overidentification").Statistic, 1e-8);
    }

    [Fact]
    public void TwoRegressorsThatShareOneSignalAreWeak()
    {
        Draws draws = new(2);
        double[][] z = draws.Normal(500, 2);
        double[] Driven() => Columns.Combine(draws.Normal(500), z, [1, 1]);
        Table data = Table.FromColumns(("y", Driven()), ("a", Driven()), ("b", Driven()), ("z1", z[0]), ("z2", z[1]));
        Assert.True(Find(new Iv().On(data, "y ~ 1 | a ~ z1 + z2"), "first_stage_f").Statistic > 100);
        Assert.Contains("weak_instruments", new Iv().On(data, "y ~ 1 | a + b ~ z1 + z2").WarningCodes);
    }

    [Fact]
    public void TslsStandsBesideTheFitInEitherForm()
    {
        foreach (string formula in new[] { "y ~ c1 | firm | x1 ~ z1", "y ~ x1 + c1 | z1 + c1" })
        {
            Coefficient expected = new Iv { Cluster = "firm" }.On(Panel, formula)["x1"];
            Coefficient shown = Assert.Single(
                new Smd { Cluster = "firm" }
                    .On(Panel, formula)
                    .Tsls
            );
            Close.Within(expected.Estimate, shown.Estimate, 1e-9);
            Close.Relative(expected.StandardError!.Value, shown.StandardError!.Value, 1e-8);
        }
    }

    [Fact]
    public void UnequalEffectsShowAsADifferenceFromTsls()
    {
        // The effect is 1 where the error is small, and 3 where it is large.
        Draws draws = new(4);
        double[] z = draws.Normal(1500);
        double[] x = Columns.Of(1500, i => z[i] + 0.3 * draws.Normal());
        double[] y = Columns.Of(1500, i => z[i] < 0 ? x[i] + 0.3 * draws.Normal() : 3 * (x[i] + draws.Normal()));
        FitResult fit = new Smd { Efficient = true }.On(
            Table.FromColumns(("y", y), ("x", x), ("z", z)),
            "y ~ 1 | x ~ z"
        );
        Assert.True(Find(fit, "against_tsls").Statistic < -4);
        Assert.Contains("differs_from_tsls", fit.WarningCodes);
    }

    [Fact]
    public void NothingButTheInstrumentsMayLendThemStrength()
    {
        Table card = Project.Data("card");
        const string Noise = "lwage ~ exper + black | educ ~ noise1";
        Smd matched = new() { Exact = ["exper"] };
        Assert.Contains(
            "would make it an instrument",
            Assert.Throws<InputException>(() => matched.On(card, Noise)).Message
        );
        Assert.Contains("weak_instruments", matched.On(card, "lwage ~ black | exper | educ ~ noise1").WarningCodes);
        Assert.Contains("weak_instruments", matched.On(card, "lwage ~ educ + black | noise1 + black").WarningCodes);
        Assert.Contains("constant_as_instrument", new Smd().On(card, "lwage ~ black - 1 | educ ~ noise1").WarningCodes);

        foreach (string column in new[] { "lwage", "log(educ)" })
        {
            Smd weighted = new() { Efficient = true, VarianceGiven = [column] };
            Assert.Equal("invalid_value", Assert.Throws<InputException>(() => weighted.On(card, Noise)).Code);
        }
    }

    [Fact]
    public void ManyJudgesAreWarnedOf()
    {
        Draws draws = new(1);
        double[] leniency = draws.Normal(40);
        double[] judge = draws.Levels(1200, 40);
        double[] e = draws.Normal(1200);
        double[] x = Columns.Of(1200, i => 0.3 * leniency[(int)judge[i]] + e[i]);
        Table data = Table.FromColumns(("y", Columns.Combine(x, [e], [1])), ("x", x), ("judge", judge));
        Assert.Contains("many_instruments", new Smd().On(data, "y ~ 1 | x ~ factor(judge)").WarningCodes);
        Assert.Empty(new Smd().On(Project.Data("weak"), "y ~ c | x ~ z1 + z2 + z3").WarningCodes);
    }

    [Fact]
    public void TheSameFitHasNoDifferenceToTest()
    {
        FitResult fit = new Smd { Bends = false }.On(Panel, "y ~ c1 | x1 ~ I(z1 > 0)");
        Assert.DoesNotContain(fit.Diagnostics, diagnostic => diagnostic.Name == "against_tsls");
    }

    [Fact]
    public void TheNoteOfATwoPartFormulaCanBePasted()
    {
        string note = Assert.Single(new Smd().On(Panel, "y ~ x1 + c1 + c2 | z1 + c1 + c2").Notes);
        Fits.Agree(new Smd().On(Panel, "y ~ c1 + c2 | x1 ~ z1"), new Smd().On(Panel, note.Split('"')[1]), 1e-12);
    }

    [Fact]
    public void CellsAreFewAndSmallBesideTheBandwidth()
    {
        Draws draws = new(1);
        double[][] values = [Draws.Column(40_001, draws.Uniform), Draws.Column(40_001, draws.Uniform)];
        KernelSpace space = new(["a", "b"], values, null, 40_001, Scale.Rank, Kernel.Biweight, [0.2, 0.2]);
        double[][] moved = QuickSums.Coarsen(space).Values;
        Assert.InRange(Grouping.Of(moved).Count, 4000, 8192);
        Assert.True(values[0].Zip(moved[0], (from, to) => Math.Abs(from - to)).Max() < 0.03);
    }

    private static Diagnostic Find(FitResult fit, string name) => fit.Diagnostics.Single(found => found.Name == name);
}
