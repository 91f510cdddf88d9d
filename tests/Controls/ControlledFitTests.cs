using System.Collections;
using CsCheck;

namespace GpuEstim.Tests.Controls;

/// <summary>
/// Models with controls. ReferenceTests compares their numbers with fixest's and with a dense version's.
/// </summary>
public class ControlledFitTests
{
    private const string Formula = "y ~ c1 + c2 | firm + year | x1 ~ z1";

    private static readonly Table Panel = Project.Data("panel");

    private static readonly Dictionary<string, SmoothingEstimator> Estimators = new()
    {
        ["sel"] = new Sel(),
        ["gmm"] = new Local { Form = LocalForm.Gmm },
        ["smd"] = new Smd { Efficient = true },
        ["tsls"] = new Iv(),
        ["knn"] = new Iv { Method = IvMethod.Knn, Neighbors = 60 },
        ["dl"] = new Iv { Method = IvMethod.Dl },
    };

    public static TheoryData<string> Names => [.. Estimators.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AbsorbingAnEffectIsTheSameAsItsDummies(string name)
    {
        FitResult absorbed = Estimators[name].On(Panel, "y ~ c1 | year | x1 ~ z1");
        FitResult dummies = Estimators[name].On(Panel, "y ~ c1 + factor(year) | x1 ~ z1");
        foreach (string coefficient in new[] { "x1", "c1" })
        {
            Close.Within(dummies[coefficient].Estimate, absorbed[coefficient].Estimate, 1e-6);
            Close.Relative(dummies.Error(coefficient), absorbed.Error(coefficient), 1e-6);
        }
    }

    [Fact]
    public void AddingControlsToTheOutcomeMovesOnlyTheirCoefficients()
    {
        FitResult before = new Smd { Efficient = true }.On(Panel, Formula);
        Seeded.Check(Gen.Double[-50, 50], 4, slope =>
        {
            double[] c1 = Panel.Column("c1");
            double[] firm = Panel.Column("firm");
            double[] y = [.. Panel.Column("y").Select((value, i) => value + slope * c1[i] + Math.Sin(slope * firm[i]))];
            FitResult after = new Smd { Efficient = true }.On(With(Panel, "y", y), Formula);
            Close.Within(before["x1"].Estimate, after["x1"].Estimate, 1e-7);
            Close.Within(before["c1"].Estimate + slope, after["c1"].Estimate, 1e-7);
            Close.Relative(before.Error("c1"), after.Error("c1"), 1e-6);
        });
    }

    [Theory]
    [InlineData("tsls", null)]
    [InlineData("tsls", "market")]
    [InlineData("smd", null)]
    public void FrequenciesEqualRepeatedRows(string name, string? cluster)
    {
        double[] counts = new Draws(3).Levels(Panel.RowCount, 4);
        Table repeated = Panel.Rows(counts.SelectMany((count, row) => Enumerable.Repeat(row, (int)count)));
        SmoothingEstimator estimator = Estimators[name] with { Cluster = cluster, Weights = "size" };
        const string Overidentified = "y ~ c1 + c2 | firm + year | x1 ~ z1 + z2";

        FitResult expected = estimator.On(repeated, Overidentified);
        FitResult actual = (estimator with { Frequency = "f" }).On(With(Panel, "f", counts), Overidentified);
        Fits.Agree(expected, actual, 1e-7);
        Assert.Equal((expected.Rows, expected.DegreesOfFreedom), (actual.Rows, actual.DegreesOfFreedom));
        Assert.Equal(expected.Diagnostics.Count, actual.Diagnostics.Count);
        foreach ((Diagnostic want, Diagnostic got) in expected.Diagnostics.Zip(actual.Diagnostics))
            Close.Relative(want.Statistic, got.Statistic, 1e-6, want.Name);
    }

    [Fact]
    public void TwoStageLeastSquaresDoesNotCopyRows()
    {
        Table counted = With(Panel, "f", Draws.Column(Panel.RowCount, () => 4_000_000));
        FitResult fit = new Iv { Frequency = "f" }.On(counted, Formula);
        Assert.Equal(1_860_000_000, fit.Rows);
        Close.Within(new Iv().On(Panel, Formula)["x1"].Estimate, fit["x1"].Estimate, 1e-9);
    }

    [Fact]
    public void WeightedFitsAgreeWithFixest()
    {
        FitResult twoPart = new Iv { Weights = "size" }.On(Panel, "y ~ x1 + c1 | z1 + z2 + c1");
        Close.Within(1.8015219504723, twoPart["x1"].Estimate, 1e-9);
        Close.Within(0.1047826738536, twoPart.Error("x1"), 1e-9);

        Iv leastSquares = new()
        {
            Method = IvMethod.Ols,
            Weights = "size",
            Cluster = "firm",
        };
        FitResult absorbed = leastSquares.On(Panel, "y ~ c1 | firm | x1 ~ z1");
        Close.Within(1.29569789992, absorbed["x1"].Estimate, 1e-9);
        Close.Within(0.0623547650167, absorbed.Error("x1"), 1e-9);
        Close.Relative(8.67272882897e-4, absorbed["c1"].PValue!.Value, 1e-7);
    }

    [Fact]
    public void CopiesWithinAClusterDoNotSharpenTheWeights()
    {
        Table once = Panel.Rows(Enumerable.Range(0, 93).Select(firm => 5 * firm));
        Table copied = once.Rows(Enumerable.Range(0, 93 * 8).Select(row => row / 8));
        Smd smd = new()
        {
            Efficient = true,
            Bends = false,
            Cluster = "firm",
        };
        Close.Within(
            smd.On(once, "y ~ 1 | x1 ~ z1")["x1"].Estimate,
            smd.On(copied, "y ~ 1 | x1 ~ z1")["x1"].Estimate,
            1e-8
        );
    }

    [Fact]
    public void WeightsMultiplyTheMoments()
    {
        Model byHand = Model.Moments(["size*(y - a - b*x1)"], ["z1"], [("a", 0), ("b", 0)]);
        foreach (SmoothingEstimator estimator in new SmoothingEstimator[] { new Sel(), new Smd() })
            Fits.Agree(
                estimator.On(Panel, byHand),
                (estimator with { Weights = "size" }).On(Panel, "y ~ x1 | z1"),
                1e-4
            );
    }

    [Fact]
    public void CollinearControlsAreDroppedAndNamed()
    {
        FitResult fit = new Sel().On(Panel, "y ~ c1 + I(2*c1) + year + c2 | firm + year | x1 ~ z1");
        Assert.Equal(["I(2*c1)", "year"], fit.DroppedControls);
        Fits.Agree(new Sel().On(Panel, Formula), fit, 1e-6);
    }

    [Theory]
    [InlineData("y ~ c1 | firm | x1 ~ I(firm^2)", "absorbed", "instrument 'I(firm^2)'")]
    [InlineData("y ~ c1 | year | log(year) ~ z1", "absorbed", "regressor 'log(year)'")]
    [InlineData("y ~ c1 | x1 ~ I(3*c1)", "collinear", "instrument 'I(3*c1)'")]
    [InlineData("y ~ c1 | x1 + x2 ~ z1", "too_few_instruments", "1 independent instrument")]
    [InlineData("I(2*x1 + c1) ~ c1 | x1 ~ z1", "exact_fit", "exactly")]
    public void AModelThatCannotBeFittedIsRefusedByName(string formula, string code, string text)
    {
        InputException refusal = Assert.Throws<InputException>(() => new Sel().On(Panel, formula));
        Assert.Equal(code, refusal.Code);
        Assert.Contains(text, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void OptionsWithNoMeaningAreRefused()
    {
        (Estimator, string)[] cases =
        [
            (new Smd { Quantile = 0.5 }, Formula),
            (new Sel { Variance = Variance.Hessian }, Formula),
            (new Smd { VarianceGiven = ["c1"] }, Formula),
            (new Iv { Bends = false }, Formula),
            (new Sel { Bends = false }, "y ~ x1 | z1"),
            (new Sel { WeightBandwidth = Bandwidth.Fixed(0.3) }, "y ~ x1"),
        ];
        foreach ((Estimator estimator, string formula) in cases)
            Assert.Equal("not_applicable", Assert.Throws<InputException>(() => estimator.On(Panel, formula)).Code);
    }

    [Fact]
    public void TheProfileIntervalEndsWhereTheTestBeginsToReject()
    {
        Sel sel = new() { Cluster = "firm" };
        double end = (sel with { Intervals = IntervalKind.Profile }).On(Panel, Formula)["x1"].Interval!.Value.High;
        FitResult tested = (sel with { Tests = [FormattableString.Invariant($"x1={end}")] }).On(Panel, Formula);
        Close.Within(0.05, tested.Test("lr").PValue, 1e-5);
    }

    [Fact]
    public void ATestOfAControlIsWaldsAndAgreesWithItsPValue()
    {
        FitResult fit = new Sel { Tests = ["c1=0"] }.On(Panel, Formula);
        TestResult test = Assert.Single(fit.Tests);
        Close.Relative(fit["c1"].PValue!.Value, test.PValue, 1e-8);
    }

    [Fact]
    public void TheBootstrapSpreadsLikeTheSandwich()
    {
        FitResult sandwich = new Smd().On(Panel, Formula);
        FitResult drawn = new Smd { Variance = Variance.Bootstrap, Bootstrap = 299 }.On(Panel, Formula);
        foreach (Coefficient coefficient in sandwich.Coefficients)
            Close.Relative(coefficient.StandardError!.Value, drawn.Error(coefficient.Name), 0.2, coefficient.Name);
    }

    [Fact]
    public void TheSpecificationTestSeesAnOmittedCurve()
    {
        double[] z = Panel.Column("z1");
        double[] curved = [.. Panel.Column("y").Select((value, i) => value + 2 * Math.Cos(2 * z[i]))];
        Local local = new()
        {
            Gamma = 1,
            SpecificationTest = true,
            Bootstrap = 49,
        };
        Assert.True(local.On(Panel, Formula).Test("spec_moment").PValue > 0.05);
        Assert.True(local.On(With(Panel, "y", curved), Formula).Test("spec_moment").PValue <= 0.02);
    }

    [Fact]
    public void ResidualsAreOrthogonalToTheControlsUnderTheWeights()
    {
        Table rows = new Sel().On(Panel, Formula).RowValues();
        double[] weighted = [.. rows.Column("residual").Zip(rows.Column("weight"), (e, a) => e * a)];
        double[] c1 = Panel.Column("c1");
        Close.Within(0, Plain.Sum(c1.Length, i => weighted[i] * c1[i]), 1e-7);
        Close.Within(0, weighted[..5].Sum(), 1e-7, "the first firm");
        Close.Within(Panel.Column("y")[7], rows.Column("fitted")[7] + rows.Column("residual")[7], 1e-12);
    }

    internal static Table With(Table table, string name, double[] values)
    {
        IEnumerable<string> others = table.ColumnNames.Where(other => other != name);
        return Table.FromColumns([
            (name, values),
            .. others.Select(other => (other, (IEnumerable)table.Column(other))),
        ]);
    }
}
