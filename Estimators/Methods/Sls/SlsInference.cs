using GpuEstim.Estimators.Inference;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The variance, tests and average effects of a single-index fit.</summary>
internal sealed class SlsInference(IndexProblem problem, SlsSolution solution)
{
    // The bandwidth of the effects' link, over the normal-reference one.
    private const double EffectsOfReference = 0.8;

    public IndexFit AddTo(IndexFit result, Estimate estimate)
    {
        problem.Run.Stage("computing the variance");
        Variance kind = problem.Settings.VarianceInForce;
        SlsVariance parts = kind == Variance.Sandwich ? SlsVariance.Plain(solution) : SlsVariance.Widened(solution);
        if (!estimate.IsRegular(parts.Bread, AdviceOnFailure()))
            return result;

        double[][] influence = Sandwich.Influence(parts.Bread, parts.Scores);
        if (kind == Variance.Bootstrap)
            result = Bootstrap(result, estimate, parts.Bandwidth, influence);
        else
            estimate.Accept(influence);
        if (estimate.Covariance is not { } covariance)
            return result;

        SlsChecks.OfCoefficients(problem, solution.Theta, covariance);
        problem.Run.Stage("computing marginal effects");
        MarginalEffects effects = new(problem, solution.Theta, solution.Weights, ShareOfEffects());
        return result with
        {
            Tests = Array.ConvertAll(problem.Restrictions, estimate.Wald),
            MarginalEffects = effects.Estimate(influence, covariance),
        };
    }

    private Phrase? AdviceOnFailure()
    {
        if (problem.GivenBandwidth is not null)
            return null;
        return $" If rows are repeated, they predict each other and spoil the choice of bandwidth, so give "
            + $"[[Bandwidth]].";
    }

    private IndexFit Bootstrap(IndexFit result, Estimate estimate, double bandwidth, double[][] influence)
    {
        Resampling resampling = new(problem.Run, problem.Dependence, problem.Settings.Bootstrap);
        Matrix? covariance = SlsBootstrap.Covariance(problem, solution, bandwidth, resampling);
        result = result with { Draws = resampling.Draws, FailedDraws = resampling.Failed };
        if (covariance is not null)
        {
            estimate.Accept(covariance);
            return result with { Variance = Variance.Bootstrap };
        }

        estimate.Fail(
            "bootstrap_failed",
            $"Most bootstrap draws had no minimum, so the default standard errors are shown instead. Try a wider "
                + $"[[Bandwidth]]."
        );
        estimate.Accept(influence);
        return result with { Variance = Variance.Robust };
    }

    private double ShareOfEffects() =>
        EffectsOfReference * Shares.Reference(problem.Index.Values(solution.Theta), Kernel.Gaussian);
}
