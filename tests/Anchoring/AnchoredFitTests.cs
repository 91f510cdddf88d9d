using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Tests.Anchoring;

/// <summary>Whole fits on anchors, against the same fits on every row.</summary>
public class AnchoredFitTests
{
    private const string WithControls = "y ~ factor(group) | x ~ z + c";
    private const string TwoPart = "y ~ x | z + c";

    private static readonly Table Small = Fits.Instrumented(1500);
    private static readonly Table Large = Fits.Instrumented(12_000, seed: 2);

    private static readonly Dictionary<string, SmoothingEstimator> Estimators = new()
    {
        ["sel"] = new Sel(),
        ["tilting"] = new Local(),
        ["euclidean"] = new Local { Gamma = 1 },
        ["gmm"] = new Local { Form = LocalForm.Gmm },
        ["smd"] = new Smd(),
        ["efficient smd"] = new Smd { Efficient = true },
    };

    public static TheoryData<string> Names => [.. Estimators.Keys];

    public static MatrixTheoryData<string, string> NamesAndForms => new(Estimators.Keys, [WithControls, TwoPart]);

    [Theory, InlineData("sel"), InlineData("efficient smd")]
    [Trait("Speed", "Slow")]
    public void LargeModelsWithControlsTakeAnchorsAndStayClose(string name)
    {
        FitResult anchored = Estimators[name].On(Large, WithControls);
        FitResult full = (Estimators[name] with { Anchors = Anchors.All }).On(Large, WithControls);

        Assert.InRange(anchored.Smoothing!.Anchors!.Value, 10, Large.RowCount / 4);
        Assert.Null(full.Smoothing!.Anchors);
        Fits.Agree(full, anchored, share: 0.1);
    }

    // A start of the user's own brings the pilot back.
    [Theory, InlineData(1), InlineData(0.1)]
    public void AStrongFirstStageGivesTheSameFitWithOrWithoutAPilot(double strength)
    {
        const string Formula = "y ~ c | x ~ z";
        Table data = Fits.Instrumented(15_000, strength: strength);
        FitResult direct = new Sel().On(data, Formula);
        FitResult piloted = new Sel { Start = Fits.Values(("x", 0)) }.On(data, Formula);

        Fits.Agree(piloted, direct, share: 1e-4);
    }

    [Fact]
    public void TheOutputSaysHowManyAnchorsThereWere()
    {
        const string Job = "sel engel.csv \"foodexp ~ income\"";
        Assert.Equal(50, (int?)Project.Run(Project.Words($"{Job} --anchors 50 --json")).Json["anchors"]);
        Assert.Null(Project.Run(Project.Words($"{Job} --json")).Json["anchors"]);
        string printed = Project.Run(Project.Words($"{Job} --anchors 50")).Output;
        Assert.Matches("Anchors +50", printed);
    }

    [Fact]
    public void SmallDataAndTwoPartFormulasKeepEveryRow()
    {
        Assert.Null(new Sel().On(Small, WithControls).Smoothing!.Anchors);
        Assert.Null(new Smd().On(Large, TwoPart).Smoothing!.Anchors);
    }

    [Theory]
    [MemberData(nameof(NamesAndForms))]
    public void EveryMethodTakesAnchorsWhenAsked(string name, string formula)
    {
        SmoothingEstimator estimator = Estimators[name] with { Tests = ["x = 1"] };
        FitResult full = estimator.On(Small, formula);
        FitResult anchored = (estimator with { Anchors = Anchors.Fixed(500) }).On(Small, formula);

        Assert.Equal(500, anchored.Smoothing!.Anchors);
        Fits.Agree(full, anchored, share: 0.1);

        // The criterion and its test stand for all the rows.
        Close.Relative(full.Criterion!.Value, anchored.Criterion!.Value, 0.2);
        foreach (TestResult test in full.Tests)
            Close.Within(Math.Sqrt(test.Statistic), Math.Sqrt(anchored.Test(test.Name).Statistic), 0.1, test.Name);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void NeitherTheOrderOfTheRowsNorTheThreadsMatter(string name)
    {
        SmoothingEstimator estimator = Estimators[name] with { Anchors = Anchors.Fixed(70), Threads = 1 };
        FitResult first = estimator.On(Small, WithControls);
        FitResult threaded = (estimator with { Threads = 5 }).On(Small, WithControls);
        FitResult reversed = estimator.On(Small.Rows(Enumerable.Range(0, Small.RowCount).Reverse()), WithControls);

        Assert.Equal(first["x"], threaded["x"]);
        Fits.Agree(first, reversed, share: 1e-5);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void AnExactFitThatStartsFromAnchorsEndsWhereThePlainOneDoes()
    {
        Table data = Large.Rows(Enumerable.Range(0, 11_000));
        FitResult started = new Sel { Bandwidth = Bandwidth.Fixed(0.45) }.On(data, TwoPart);
        FitResult plain = new Sel { Bandwidth = Bandwidth.Fixed(0.45), DenseSums = true }.On(data, TwoPart);

        Assert.Null(started.Smoothing!.Anchors);
        Fits.Agree(plain, started, share: 1e-4);
        Close.Relative(plain.Criterion!.Value, started.Criterion!.Value, 1e-9);
    }

    [Fact]
    public void AnOlderCheckpointIsRetracedAndANewOneRemembersItsRoute()
    {
        const double Mark = 0.5;
        using TempFolder folder = new();
        Journal Open(string name) => Journal.Open(folder[name], fingerprint: 1, ranks: null);
        Journal older = Open("older");
        older.Remember([1], () => [10]);
        older.Save();
        Journal newer = Open("newer");
        Assert.True(newer.Takes(Mark));
        newer.Remember([2], () => [20]);
        newer.Save();

        older = Open("older");
        Assert.False(older.Takes(Mark));
        Assert.Equal([10], older.Remember([1], () => [0]));
        newer = Open("newer");
        Assert.True(newer.Takes(Mark));
        Assert.Equal([20], newer.Remember([2], () => [0]));
    }

    [Fact]
    public void QuantilesAndNonlinearMomentsTakeAnchors()
    {
        Smd median = new() { Quantile = 0.5, Efficient = true };
        FitResult anchoredMedian = (median with { Anchors = Anchors.Fixed(400) }).On(Small, TwoPart);
        Fits.Agree(median.On(Small, TwoPart), anchoredMedian, share: 0.25);

        Model curved = Model.Moments(["y - exp(a) - b*x"], ["z", "c"], [("a", 0.3), ("b", 0.5)]);
        FitResult anchored = new Sel { Anchors = Anchors.Fixed(500) }.On(Small, curved);
        Fits.Agree(new Sel().On(Small, curved), anchored, share: 0.1);
    }

    [Fact]
    public void TrimmingCountsTheRowsThatItsAnchorsStandFor()
    {
        Sel trimming = new()
        {
            Scale = Scale.Sd,
            Bandwidth = Bandwidth.Fixed(0.04),
            Trim = 0.9,
        };
        FitResult full = trimming.On(Small, "y ~ x | z");
        FitResult anchored = (trimming with { Anchors = Anchors.Fixed(500) }).On(Small, "y ~ x | z");

        Assert.True(full.Smoothing!.Trimmed > 20);
        Close.Relative(full.Smoothing.Trimmed, anchored.Smoothing!.Trimmed, 0.2);
        Assert.Equal(Small.RowCount - anchored.Smoothing.Trimmed, anchored.RowValues().Column("kept").Sum());
    }

    [Fact]
    public void EveryRowHasImpliedProbabilitiesThatMeetTheRestriction()
    {
        LocalFit fit = (LocalFit)new Sel { Anchors = Anchors.Fixed(40) }.On(Small, TwoPart);
        foreach (int row in new[] { 0, 701, Small.RowCount - 1 })
        {
            double[] probabilities = [.. fit.ImpliedProbabilities(row)];
            Close.Within(1, probabilities.Sum(), 1e-12);
            Close.Within(0, probabilities.Dot(fit.Residuals()), 1e-7);
        }
    }

    [Fact]
    public void TheSpecificationTestAgreesWithThatOfEveryRow()
    {
        Sel testing = new() { SpecificationTest = true, Bootstrap = 199 };
        Table data = Small.Rows(Enumerable.Range(0, 800));
        FitResult full = testing.On(data, TwoPart);
        FitResult anchored = (testing with { Anchors = Anchors.Fixed(250) }).On(data, TwoPart);

        Assert.NotEmpty(full.Tests);
        foreach (TestResult test in full.Tests)
        {
            Close.Within(test.Statistic, anchored.Test(test.Name).Statistic, 0.3, test.Name);
            Close.Within(test.PValue, anchored.Test(test.Name).PValue, 0.12, test.Name);
        }
    }

    [Fact]
    public void CrossValidationAndDrawsRunOnAnchors()
    {
        Sel validating = new() { Bandwidth = Bandwidth.CrossValidated };
        FitResult validated = (validating with { Anchors = Anchors.Fixed(500) }).On(Small, TwoPart);
        Fits.Agree(validating.On(Small, TwoPart), validated, share: 0.1);

        Smd drawing = new() { Bootstrap = 49, Variance = Variance.Bootstrap };
        FitResult drawn = (drawing with { Anchors = Anchors.Fixed(100) }).On(Small, TwoPart);
        Fits.Agree(drawing.On(Small, TwoPart), drawn, share: 0.05);
    }

    [Fact]
    public void TooFewAnchorsAreRefused()
    {
        InputException refusal = Assert.Throws<InputException>(() => Anchors.Fixed(3));
        Assert.Contains("at least 10", refusal.Message, StringComparison.Ordinal);
    }
}
