using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// The tests and intervals of smooth minimum distance: in large samples, by profile, or by bootstrap.
/// </summary>
internal sealed class SmdInference(Problem problem, GpuEstim.Smd settings, SmdMinimum minimum)
{
    private Run Run => problem.Run;

    // On ranks, a far row counts as any other in the local variance, so its leverage stays high.
    private bool ImposesNull =>
        settings.ImposeNull ?? (minimum.First is not null && minimum.Neighborhoods.Smoothing.Scale == Scale.Rank);

    public FitResult AddTo(FitResult result, SmdVariance variance)
    {
        Estimate estimate = variance.Estimate;
        CriterionTests tests = new(Run, estimate, minimum.Fit.Minimizer, variance.Bread);
        RestrictedFit[] restricted = [.. problem.Restrictions.Select(tests.Restrict).OfType<RestrictedFit>()];

        // dm is 2n times the rise in M.
        double factor = minimum.Factor * Run.Rows;
        TestResult[] distances = Array.ConvertAll(restricted, fit => tests.Test("dm", fit, factor));
        if (settings.IsResampled)
            result = Bootstrap(result, tests, restricted, distances);
        if (settings.Intervals == IntervalKind.Profile)
            result = result with { Coefficients = new Profile(Run, tests, settings.Level).Coefficients() };

        List<TestResult> outcomes = [];
        foreach (Restriction restriction in problem.Restrictions)
        {
            int place = Array.FindIndex(restricted, fit => ReferenceEquals(fit.Stated, restriction));
            if (place >= 0)
                outcomes.Add(distances[place]);
            outcomes.Add(estimate.Wald(restriction));
        }

        return result with
        {
            Tests = outcomes,
        };
    }

    // Gives the distance tests their bootstrap p-values in place, and the result its intervals.
    private FitResult Bootstrap(
        FitResult result,
        CriterionTests tests,
        RestrictedFit[] restricted,
        TestResult[] distances
    )
    {
        Estimate estimate = tests.Estimate;
        bool hasOwnDraws = minimum.First is not null || ImposesNull;
        Resampling resampling = new(Run, problem.Dependence, settings.Bootstrap);
        double[][] draws = new SmdBootstrap(problem, minimum.Fit, resampling).Draw(hasOwnDraws ? [] : restricted);
        result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
        if (2 * resampling.Failed > resampling.Draws)
            return WithoutDraws(result, estimate);

        int coefficients = estimate.Names.Length;
        for (int t = 0; t < distances.Length; t++)
        {
            distances[t] = hasOwnDraws
                ? BootstrapUnderNull(distances[t], restricted[t])
                : distances[t]
                    .Bootstrapped(tests.Distance(restricted[t].Minimum), Resampling.Field(draws, coefficients + t));
        }

        if (settings.Variance == Variance.Bootstrap)
            estimate.Accept(Resampling.Covariance(draws, coefficients));
        return settings.Intervals is null or IntervalKind.Bootstrap ? WithIntervals(result, estimate, draws) : result;
    }

    private FitResult WithoutDraws(FitResult result, Estimate estimate)
    {
        estimate.Fail(
            "bootstrap_failed",
            $"Most bootstrap draws had no minimum, so the large-sample intervals and p-values are shown "
                + $"instead.{SmdVariance.WeakAdvice}"
        );
        IntervalKind intervals = settings.Intervals == IntervalKind.Profile ? IntervalKind.Profile : IntervalKind.Wald;
        return result with { Intervals = intervals, Variance = Variance.Robust };
    }

    private FitResult WithIntervals(FitResult result, Estimate estimate, double[][] draws)
    {
        Coefficient[] coefficients = estimate.Coefficients(settings.Level);
        for (int k = 0; k < coefficients.Length; k++)
        {
            Interval interval = Resampling.SymmetricInterval(
                estimate.Values[k],
                Resampling.Field(draws, k),
                settings.Level
            );
            coefficients[k] = coefficients[k] with { Interval = interval };
        }

        return result with
        {
            Coefficients = coefficients,
            Intervals = IntervalKind.Bootstrap,
        };
    }

    // Weights W from unrestricted residuals favour the rows that the estimate happens to fit, and the test then
    // rejects twice as often as it should.
    private TestResult BootstrapUnderNull(TestResult test, RestrictedFit hypothesis)
    {
        if (minimum.Steps.UnderNull(minimum, hypothesis) is { } under)
        {
            Resampling resampling = new(Run, problem.Dependence, settings.Bootstrap);
            if (ImposesNull)
                return ScoreBootstrap.Test(test, problem, under, resampling);

            double[][] draws = new SmdBootstrap(problem, under.Fit, resampling).Draw([under.Restricted]);
            double observed = 2 * (under.Restricted.Minimum.Value - under.Fit.Best.Value);
            if (2 * draws.Length >= resampling.Draws)
                return test.Bootstrapped(observed, Array.ConvertAll(draws, draw => draw[^1]));
        }

        Run.Warn(
            "bootstrap_test_failed",
            $"The bootstrap failed under '{hypothesis.Stated.Text}', so that test has its large-sample p-value."
        );
        return test;
    }
}
