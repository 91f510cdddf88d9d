using GpuEstim.Estimators.Inference;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The variance, tests and average effects of a single-index fit.</summary>
internal sealed class SlsInference(IndexProblem problem, SlsSolution solution)
{
    public IndexFit AddTo(IndexFit result, Estimate estimate)
    {
        problem.Run.Stage("computing the variance");
        Variance kind = problem.Settings.VarianceInForce;
        SlsVariance parts = SandwichOf(kind);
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
        MarginalEffects effects = new(
            problem,
            solution.Theta,
            solution.Weights,
            EffectsBandwidth.Share(problem, solution)
        );
        return result with
        {
            Tests = Array.ConvertAll(problem.Restrictions, estimate.Wald),
            MarginalEffects = effects.Estimate(influence, covariance),
        };
    }

    private SlsVariance SandwichOf(Variance kind)
    {
        if (kind == Variance.Sandwich)
            return SlsVariance.Plain(solution);
        if (problem.IsBandwidthAutomatic)
            return SecantSandwich.Of(solution, problem.Dependence);
        return SlsVariance.Widened(solution);
    }

    private Phrase? AdviceOnFailure()
    {
        if (problem.Settings.Bandwidth != Bandwidth.CrossValidated)
            return null;
        return $" If rows are repeated, they predict each other and spoil the choice of bandwidth, so leave out "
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
}
