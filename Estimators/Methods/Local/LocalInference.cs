using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The variance of a local estimate, and the tests, intervals and figures that were asked for.</summary>
internal sealed class LocalInference(
    Problem problem,
    LocalEstimator settings,
    LocalProblems problems,
    Minimizer minimizer
)
{
    private Run Run => problem.Run;

    // The paper's two variances are the inverse curvature, under which lr is plain χ².
    private bool IsEfficient => settings.Variance is Variance.Information or Variance.Hessian;

    public LocalFit AddTo(LocalFit result, Estimate estimate)
    {
        Run.Stage("computing the variance");
        Matrix hessian = Hessian(estimate.Theta);
        LocalInformation information = new(problem.Model, problems.Neighborhoods, estimate.Theta);
        LocalChecks.OfInformation(problem, problems.Neighborhoods, information);
        GiveVariance(estimate, new(hessian), information);
        if (estimate.Covariance is null)
            return result;

        CriterionTests tests = new(Run, estimate, minimizer, hessian, IsEfficient);
        result = result with { Tests = [.. problem.Restrictions.SelectMany(restriction => Test(restriction, tests))] };
        if (settings.SpecificationTest)
            result = new SpecificationTests(problem, problems, settings).AddTo(result, estimate.Theta, information);

        Profile profile = new(Run, tests, settings.Level);
        if (settings.Intervals == IntervalKind.Profile)
            result = result with { Coefficients = profile.Coefficients() };
        return settings.WantsFigures ? WithFigures(result, tests, profile) : result;
    }

    private Matrix Hessian(Vector theta) =>
        minimizer.Criterion is QuadraticCriterion gmm ? gmm.Hessian(theta) : minimizer.Curvature(new(theta));

    private void GiveVariance(Estimate estimate, Symmetric hessian, LocalInformation information)
    {
        Phrase advice = Phrase.Empty;
        if (problem.Endogenous is [_, ..])
            advice = $" If the instruments are weak, use [[WeakIv]].";

        Symmetric expected = new(information.Matrix);
        if (!estimate.IsRegular(expected.IsSingular ? expected : hessian, advice))
            return;

        if (IsEfficient)
            estimate.Accept(InverseCurvature(hessian, information));
        else
            estimate.Accept(Influence(hessian, information, estimate.Theta));
    }

    private Matrix InverseCurvature(Symmetric hessian, LocalInformation information) =>
        settings.Variance == Variance.Hessian ? hessian.Inverse() : new Symmetric(information.Matrix).Inverse();

    private double[][] Influence(Symmetric hessian, LocalInformation information, Vector theta)
    {
        double[][] scores = problem.Scores(information.Instruments, information.Moments);
        return problem.Influence(hessian, scores, theta);
    }

    private TestResult[] Test(Restriction restriction, CriterionTests tests)
    {
        if (tests.Restrict(restriction) is not { } restricted)
            return [tests.Estimate.Wald(restriction)];

        TestResult ratio = tests.Test("lr", restricted);
        TestResult wald = tests.Estimate.Wald(restriction);
        TestResult score = ScoreTest(restricted, tests.Estimate.Reference);
        bool disagree = (score.PValue > 0.05 && ratio.PValue < 0.001) || (score.PValue > 0.2 && ratio.PValue < 0.05);
        if (disagree)
        {
            Run.Warn(
                "lm_lacks_power",
                $"The lm test loses its power far from the estimate, where the criterion flattens out. Go by lr."
            );
        }

        return [ratio, wald, score];
    }

    // u'(Ṙ Var Ṙ')⁻¹u with u = Ṙ (Σ T D'V⁻¹D)⁻¹∇Q, all at the restricted estimate.
    private TestResult ScoreTest(RestrictedFit restricted, Reference reference)
    {
        Vector theta = restricted.Minimum.Theta;
        LocalInformation information = new(problem.Model, problems.Neighborhoods, theta);
        Matrix slopes = restricted.OnTheta.Jacobian(theta);
        Vector gradient = minimizer.Evaluate([new(theta)])[0].Gradient;
        Vector u = slopes * (new Symmetric(information.Matrix).Inverse() * gradient);

        Symmetric hessian = new(Hessian(theta));
        Matrix covariance = IsEfficient
            ? InverseCurvature(hessian, information)
            : problem.Dependence.Variance(Influence(hessian, information, theta)[..theta.Count]);
        Symmetric variance = new((slopes * covariance).TransposeAndMultiply(slopes));
        string hypothesis = restricted.Stated.Text;
        if (!variance.IsPositiveDefinite)
            Run.Warn(
                "lm_no_variance",
                $"Under '{hypothesis}' the variance is not positive, so go by lr rather than lm."
            );

        double statistic = Math.Max(u * (variance.Inverse() * u), 0);
        return reference.Test("lm", hypothesis, statistic, u.Count);
    }

    private LocalFit WithFigures(LocalFit result, CriterionTests tests, Profile profile)
    {
        List<Figure> figures = [];
        foreach (int k in Figure.Featured(problem.Model))
        {
            bool isKnown = settings.Intervals == IntervalKind.Profile;
            Interval interval = isKnown ? result.Coefficients[k].Interval!.Value : profile.IntervalOf(k);
            figures.Add(ProfileFigure.Of(tests, k, interval, settings.Level));
        }

        return result with
        {
            Figures = () => figures,
        };
    }
}
