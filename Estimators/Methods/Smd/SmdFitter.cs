using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>One fit by smooth minimum distance.</summary>
internal static class SmdFitter
{
    public static FitResult Fit(Run run, GpuEstim.Smd settings, Model model)
    {
        Check(settings, model);
        Problem problem = Problem.Of(
            run,
            settings,
            model,
            settings.Efficient ? Approach.EfficientKernel : Approach.Kernel
        );
        if (settings.IsResampled)
            Resampling.RequireBlocks(problem.Dependence);

        SmdSteps steps = new(problem, settings);
        KernelSpace space = steps.ChooseBandwidths();
        FitResult result = new("smd") { Title = TitleOf(settings) };
        if (problem.At is { } point)
            return CriterionAt(point, result, problem, steps, steps.Open(space));

        SmdMinimum minimum = SmdLadder.Minimize(problem, steps, space);
        Neighborhoods neighborhoods = minimum.Neighborhoods;
        neighborhoods.CheckCompany(run, fitting: true);
        minimum = Repaired(problem, settings, minimum);
        SmdVariance variance = SmdVariance.Of(problem, minimum.Fit, run);
        Estimate estimate = variance.Estimate;
        result = Describe(result, minimum, estimate);

        if (estimate.Covariance is not null)
            result = new SmdInference(problem, settings, minimum).AddTo(result, variance);
        result = new BandwidthPath(problem, settings, minimum.Steps).AddTo(result, neighborhoods, estimate.Theta);
        return problem.Report(result, estimate, ofMean: settings.Quantile is null);
    }

    private static void Check(GpuEstim.Smd settings, Model model) =>
        Require.That(
            settings.Quantile is null || model is not FormulaModel { HasControls: true },
            "not_applicable",
            $"Least squares removes controls and effects from a mean, not from a quantile. With [[Quantile]], write "
                + $"the two-part formula y ~ x + c | z + c, with factor(g) on both sides for an effect of few levels."
        );

    // The minimum as it is, unless it has no variance and a repair gives it one.
    private static SmdMinimum Repaired(Problem problem, GpuEstim.Smd settings, SmdMinimum minimum)
    {
        bool Fails(SmdMinimum tried) => SmdVariance.Of(problem, tried.Fit, IWarnings.Ignored).Estimate.Failed;
        Outcome? outcome = (problem as PlainProblem)?.Stated.Outcome;
        if (SmdRepair.For(problem, settings) is { } repair && Fails(minimum))
        {
            SmdMinimum repaired = new SmdSteps(problem, settings, repair).Minimize(minimum.Neighborhoods);
            if (!Fails(repaired))
            {
                repair.Explain(problem.Run, outcome!);
                return repaired;
            }
        }

        if (settings.Quantile is { } level && outcome is not null)
            StepCheck.WarnOfTies(problem.Run, outcome, level);
        return minimum;
    }

    private static string TitleOf(GpuEstim.Smd settings)
    {
        string method = settings.Efficient ? "Efficient smooth minimum distance" : "Smooth minimum distance";
        return settings.Quantile is { } level ? $"{method}, quantile {Wording.Number(level)}" : method;
    }

    private static FitResult CriterionAt(
        Vector point,
        FitResult result,
        Problem problem,
        SmdSteps steps,
        Neighborhoods neighborhoods
    )
    {
        QuadraticFit? first = steps.FirstStep(neighborhoods);
        KernelWeighting weighting = steps.Weighting(neighborhoods, first?.Best.Theta);
        double[][] g = steps.Model.Moments(point);
        double value = 0.5 * Columns.Project(g, weighting.ApplyFindingMass(g))[0];
        neighborhoods.CheckCompany(problem.Run, fitting: false);

        result = result with
        {
            Criterion = SmdMinimum.FactorOf(neighborhoods) * value,
            Smoothing = neighborhoods.Summarize(withEffective: false),
        };
        return problem.Report(result, problem.EstimateAt(new(point, value, Ending.Converged), problem.Run));
    }

    private static FitResult Describe(FitResult result, SmdMinimum minimum, Estimate estimate)
    {
        // A step function has a local minimum on every step, so its rivals tell nothing.
        QuadraticFit fit = minimum.Fit;
        double criterion = minimum.Factor * fit.Best.Value;
        return result with
        {
            Criterion = double.IsFinite(criterion) ? criterion : null,
            RivalMinima = fit.Criterion.IsSmooth ? estimate.Rivals(fit.Minima[1..], minimum.Factor) : [],
            Smoothing = minimum.Neighborhoods.Summarize(withEffective: true),
            RowColumns = [("effective_neighbors", minimum.Neighborhoods.AtRows(minimum.Neighborhoods.Effective))],
        };
    }
}
