using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>An estimate with its sandwich variance, if it has one, and the bread of that sandwich.</summary>
internal sealed record SmdVariance(Estimate Estimate, Matrix Bread)
{
    public static Phrase WeakAdvice =>
        $" Identification may be weak: [[WeakIv]] gives tests and confidence sets that remain valid.";

    public static SmdVariance Of(Problem problem, QuadraticFit fit, IWarnings warnings)
    {
        problem.Run.Stage("computing the variance");
        Estimate estimate = problem.EstimateAt(fit.Best, warnings);
        QuadraticCriterion criterion = fit.Criterion;
        Vector theta = estimate.Theta;

        bool misspecified = problem.Settings.Variance == Variance.Misspecified;
        Matrix bread = misspecified ? criterion.Hessian(theta) : criterion.Curvature(new(theta));
        Symmetric factored = new(bread);
        if (!estimate.IsRegular(factored, WeakAdvice))
            return new(estimate, bread);

        double[][] scores = problem.Scores(criterion.WeightedJacobian(theta), criterion.Model.Moments(theta));
        if (misspecified)
            AddMisfit(scores, criterion.ScoresOfMisfit(theta), problem, warnings);

        double[][] influence = problem.Influence(factored, scores, theta);
        if (
            criterion.IsSmooth
            || StepCheck.SlopesHold(criterion, theta, factored, problem.Dependence.Variance(influence))
        )
            estimate.Accept(influence);
        else
            StepCheck.Fail(estimate);
        return new(estimate, bread);
    }

    private static void AddMisfit(double[][] scores, double[][] misfit, Problem problem, IWarnings warnings)
    {
        for (int k = 0; k < scores.Length; k++)
            scores[k].Add(1, misfit[k]);
        if (problem.Settings is not GpuEstim.Smd { Efficient: true })
            return;

        warnings.Warn(
            "weights_taken_as_known",
            $"These standard errors take the efficient weights as known, which under misspecification makes them "
                + $"somewhat too small. Leave out [[Efficient]] to avoid that."
        );
    }
}
