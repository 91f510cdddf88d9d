using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Iv;

/// <summary>The comparators. Each is a quadratic criterion with its own weighting.</summary>
internal static class IvFitter
{
    // The criterion of a method that solves equations is above this only if it found no root.
    private const double LargestAtRoot = 1e-6;

    public static FitResult Fit(Run run, GpuEstim.Iv settings, Model model)
    {
        Problem problem = Problem.Of(run, settings, model, ApproachOf(settings.Method));
        problem.Model.RequireSmooth("iv");
        Comparator comparator = Comparator.Of(problem, settings);
        if (problem.At is { } point)
            return CriterionAt(point, problem, comparator);

        run.Stage("searching");
        QuadraticFit fit = comparator.Start is { } start
            ? QuadraticFit.From(run, problem.Model, comparator.Weighting, problem.Constraints, [start])
            : QuadraticFit.Globally(run, problem.Model, comparator.Weighting, problem.Constraints);
        Estimate estimate = problem.WithSandwich(fit);
        if (comparator.Start is not null && settings.Bounds.Count == 0)
            RequireRoot(estimate);

        FitResult result = comparator.Describe(fit.Best) with
        {
            RivalMinima = estimate.Rivals(fit.Minima[1..], comparator.Factor),
            Tests = estimate.Covariance is null ? [] : Array.ConvertAll(problem.Restrictions, estimate.Wald),
        };
        return problem.Report(result, estimate);
    }

    private static Approach ApproachOf(IvMethod method) =>
        method switch
        {
            IvMethod.Ols => Approach.None,
            IvMethod.Tsls => Approach.Linear,
            _ => Approach.Estimated,
        };

    private static FitResult CriterionAt(Vector point, Problem problem, Comparator comparator)
    {
        QuadraticCriterion criterion = new(problem.Model, comparator.Weighting, problem.Run.Engine.Precision);
        double value = criterion.Evaluate([new(point, NeedsGradient: false)])[0].Value;
        Minimum minimum = new(point, value, Ending.Converged);
        return problem.Report(comparator.Describe(minimum), problem.EstimateAt(minimum, problem.Run));
    }

    private static void RequireRoot(Estimate estimate)
    {
        if (estimate.Failed || !(estimate.Minimum.Value > LargestAtRoot))
            return;

        estimate.Fail(
            "no_root",
            $"The estimating equations have no root near the first estimate. Try other values with [[Start]], or use "
                + $"[[Sel]]."
        );
    }
}
