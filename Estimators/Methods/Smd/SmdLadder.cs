using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>Climbs the <see cref="AnchorLadder"/> for smooth minimum distance.</summary>
internal static class SmdLadder
{
    /// <summary>The minimum on enough anchors, or on every row.</summary>
    public static SmdMinimum Minimize(Problem problem, SmdSteps steps, KernelSpace space)
    {
        Run run = problem.Run;
        AnchorLadder ladder = new(run, space, problem.Anchors, AnchorRule.OfBasis);
        Minimum? previous = null;
        if (ladder.Coarse is { } coarse)
            previous = run.With(coarse, smoother => steps.Minimize(new(coarse, smoother)).Fit.Best);

        while (true)
        {
            Neighborhoods neighborhoods = new(ladder.Current, run.Smoother(ladder.Current));
            if (previous is null)
                neighborhoods.CheckCompany(run, fitting: true);
            SmdMinimum found = steps.Minimize(neighborhoods);
            bool canCompare = previous is { Converged: true } && found.Fit.Best.Converged;
            if (!canCompare || !ladder.Refines(Distance(found.Fit, previous!.Theta)))
                return found;
            previous = found.Fit.Best;
        }
    }

    // In standard errors of independent rows.
    private static double Distance(QuadraticFit fit, Vector other)
    {
        Vector gap = other - fit.Best.Theta;
        Symmetric variance = new(Sandwich.OfFirstStep(fit.Criterion, fit.Best.Theta));
        return Math.Sqrt(Math.Abs(gap * (variance.Inverse() * gap)));
    }
}
