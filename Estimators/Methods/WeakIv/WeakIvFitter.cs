using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>One run of the weak-instrument tests, from the neighbours to the confidence sets.</summary>
internal static class WeakIvFitter
{
    public static WeakIvResult Fit(Run run, GpuEstim.WeakIv settings, Model model)
    {
        Subject subject = Subject.Of(run, settings, model);
        FitSize ofControls = new() { Variables = subject.Given.Values.Length };
        run.Expect(subject is StatedSubject stated ? stated.Model.Size : ofControls);
        Dependence? blocks = NeighborChoice.BlocksOf(run, settings, subject);
        using Neighbors? neighbors = blocks is null ? null : NeighborChoice.Find(run, settings, subject.Given, blocks);

        run.Stage("testing");
        List<PointTest> tests = neighbors is null ? [] : subject.TestsWith(neighbors);
        LinearTests? linear = LinearTests.Of(subject);
        AddLinearTests(run, settings, linear, tests);

        WeakIvResult result = Describe(subject, settings, neighbors, linear, tests);
        if (settings.Null is { } value)
            result = result with { Tests = tests.ConvertAll(test => Decide(subject, test, value)) };
        if (!settings.SkipsSets)
        {
            result = WithSets(result, run, settings, subject, tests);
            result = subject.Diagnose(result);
        }

        return run.Complete(subject.Describe(result));
    }

    // They stand after the Jun–Pinkse test, and before the N-test.
    private static void AddLinearTests(Run run, GpuEstim.WeakIv settings, LinearTests? linear, List<PointTest> tests)
    {
        if (linear is { HasEnoughBlocks: true })
        {
            tests.InsertRange(Math.Min(tests.Count, 1), linear.Tests(settings.Clr));
            if (settings.Alternative != Alternative.TwoSided)
                run.Note($"The Anderson-Rubin, Kleibergen and CLR tests are two-sided whatever the alternative.");
            if (linear.HasFewBlocks)
            {
                run.Note(
                    $"There are few clusters or periods for {linear.InstrumentCount} instruments, which costs the "
                        + $"Anderson-Rubin, Kleibergen and CLR tests power. Fewer instruments may give narrower sets."
                );
            }
        }
        else
        {
            Phrase reason =
                $"The Anderson-Rubin, Kleibergen and CLR tests need more rows, clusters or periods than there are "
                + $"instruments and controls";
            Require.That(tests.Count > 0, "too_few_rows", $"{reason}. Use fewer instruments.");
            if (linear is not null)
                run.Note($"{reason}, so they are left out. Use fewer instruments to have them.");
        }

        Require.That(
            settings.Clr == ClrVariance.Restricted || tests.Exists(test => test.Name == "clr"),
            "not_applicable",
            $"There is no CLR test here, as it needs a linear model with one endogenous regressor. Leave out [[Clr]]."
        );
    }

    private static WeakIvResult Describe(
        Subject subject,
        GpuEstim.WeakIv settings,
        Neighbors? neighbors,
        LinearTests? linear,
        List<PointTest> tests
    )
    {
        WeakIvResult result = new(subject.Name)
        {
            Title = "Tests robust to weak identification",
            FirstStageF = linear?.ReducedForm.FirstStageF,
            RobustFirstStageF = linear?.ReducedForm.RobustFirstStageF,
            RowColumns = tests[0].Instrument is { } instrument ? [("instrument", instrument)] : [],
        };
        result = (WeakIvResult)subject.Dependence.Describe(result);
        if (neighbors is null)
            return result;

        return result with
        {
            Smoothing = new(subject.Given.Names) { Scale = settings.Scale, Neighbors = neighbors.Count },
            Route = neighbors.Route,
        };
    }

    private static TestResult Decide(Subject subject, PointTest test, double value)
    {
        Verdict verdict = test.At(value);
        if (!double.IsFinite(verdict.Statistic))
        {
            subject.RequireFinite(value);
            throw Undefined(test);
        }

        string relation = test.Alternative switch
        {
            Alternative.Less => ">=",
            Alternative.Greater => "<=",
            _ => "=",
        };
        string hypothesis = $"{subject.Name}{relation}{Column.Format(value)}";
        return new(test.Name, hypothesis, verdict.Statistic, verdict.PValue) { DegreesOfFreedom = test.Degrees };
    }

    private static InputException Undefined(PointTest test)
    {
        Phrase cause = $"At the null, the variance estimate of the {test.Name} test is not positive";
        Phrase remedy = $"Use more rows, or drop an instrument that is non-zero in very few rows or clusters.";
        if (test.Review is not null)
            cause = $"{cause}, or the nuisance parameters have no solution within their bounds";
        if (test.Name == JunPinkse.Name)
            remedy = $"Use more [[Neighbors]] or more rows, or drop an instrument that is non-zero in very few rows.";
        return new("invalid_data", $"{cause}. {remedy}");
    }

    private static WeakIvResult WithSets(
        WeakIvResult result,
        Run run,
        GpuEstim.WeakIv settings,
        Subject subject,
        List<PointTest> tests
    )
    {
        run.Stage("inverting the test");
        var sets = new ConfidenceSet[tests.Count];
        for (int k = 0; k < sets.Length; k++)
        {
            Interval[] accepted = Inversion.Accepted(tests[k], 1 - settings.Level, subject.Limits);
            tests[k].Review?.Invoke(accepted);
            sets[k] = new(tests[k].Name, accepted);
        }

        Figure[] figures = settings.WantsFigures ? [PValueFigure.Of(subject, settings, tests, sets)] : [];
        return result with { ConfidenceSets = sets, Figures = () => figures };
    }
}
