using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Diagnostics;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>One fit of the local family, from the choice of bandwidth to the tests.</summary>
internal static class LocalFitter
{
    public static LocalFit Fit(Run run, LocalEstimator settings, Model model, Member member)
    {
        Problem problem = Problem.Of(run, settings, model, Approach.EfficientKernel);
        Check(problem, settings);

        LocalStarts starts = new(problem, settings, member);
        KernelSpace space = LocalBandwidth.Choose(problem, settings, starts);
        LocalSteps steps = new(problem, settings, member, starts);
        if (problem.At is { } point)
            return CriterionAt(point, problem, member, steps, space);

        (LocalCriterion criterion, Minimizer minimizer, Minimum[] minima) = steps.Minimize(space);
        Neighborhoods neighborhoods = criterion.Problems.Neighborhoods;
        neighborhoods.CheckCompany(run, fitting: true);
        Estimate estimate = problem.EstimateAt(minima[0], run);

        LocalFit result = Describe(problem, member, criterion, estimate);
        result = result with { RivalMinima = estimate.Rivals(minima[1..], factor: 1) };
        LocalChecks.OfEstimate(problem, member, neighborhoods, estimate.Theta, starts);

        result = new LocalInference(problem, settings, criterion.Problems, minimizer).AddTo(result, estimate);
        return problem.Report(result, estimate);
    }

    private static void Check(Problem problem, LocalEstimator settings)
    {
        problem.Model.RequireSmooth("this method");
        Require.That(
            !problem.HasControls || problem.Model.MomentCount <= Limits.Moments,
            "limit_exceeded",
            $"This method takes up to {Limits.Moments - 1} regressors beside the controls, and the model has "
                + $"{problem.Model.ParameterCount}. Move some to the controls, or use [[Smd]] with [[Efficient]]."
        );
        if (settings.SpecificationTest)
            Resampling.RequireBlocks(problem.Dependence);
    }

    private static LocalFit CriterionAt(
        Vector point,
        Problem problem,
        Member member,
        LocalSteps steps,
        KernelSpace space
    )
    {
        KernelSpace anchored = AnchorRule.OfSums.Apply(space, problem.Anchors, problem.Run.Host);
        LocalCriterion criterion = steps.CriterionOn(steps.Open(anchored));
        Minimizer minimizer = steps.MinimizerOf(criterion);
        double value = minimizer.Evaluate([new(point, NeedsGradient: false)])[0].Value;
        Estimate estimate = problem.EstimateAt(new(point, value, Ending.Converged), problem.Run);

        LocalFit result = Describe(problem, member, criterion, estimate);
        criterion.Problems.Neighborhoods.CheckCompany(problem.Run, fitting: false);
        return problem.Report(result, estimate);
    }

    private static LocalFit Describe(Problem problem, Member member, LocalCriterion criterion, Estimate estimate)
    {
        Require.That(
            double.IsFinite(estimate.Minimum.Value),
            "not_finite",
            $"The moments are too large to square at {problem.Model.Describe(estimate.Theta)}. Choose other values, "
                + $"or rescale the data."
        );
        LocalSolution solution = criterion.Solution(estimate.Theta);
        Neighborhoods neighborhoods = criterion.Problems.Neighborhoods;
        bool isFit = problem.At is null;
        return new(member.Method)
        {
            Title = member.Title,
            Criterion = estimate.Minimum.Value,
            Gamma = member.IsGmm ? null : member.Gamma,
            Form = member.Form,
            Smoothing = neighborhoods.Summarize(withEffective: isFit),
            ContinuedRows = LocalChecks.OfSolution(problem.Run, criterion, solution),
            Probabilities = criterion.Problems.Probabilities(solution.Lambda, problem.Model.Moments(estimate.Theta)),
            RowColumns = RowValues(problem, neighborhoods, solution.Lambda),
        };
    }

    private static List<(string, double[])> RowValues(Problem problem, Neighborhoods neighborhoods, double[][] lambda)
    {
        List<(string, double[])> columns = [];
        if (problem.At is null)
            columns.Add(("effective_neighbors", neighborhoods.AtRows(neighborhoods.Effective)));
        for (int a = 0; a < lambda.Length; a++)
            columns.Add((lambda.Length == 1 ? "lambda" : $"lambda{a + 1}", neighborhoods.AtRows(lambda[a])));
        if (problem.Settings is LocalEstimator { Trim: not null })
            columns.Add(
                ("kept", neighborhoods.AtRows(Array.ConvertAll(neighborhoods.Kept, rows => Math.Min(rows, 1))))
            );
        return columns;
    }
}
