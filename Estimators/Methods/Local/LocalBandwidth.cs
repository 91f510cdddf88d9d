using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The neighbourhoods of the local family: as given, by rule, or by cross-validation.</summary>
internal static class LocalBandwidth
{
    // With controls, the moments follow a linear first stage and the weights follow the variance. That leaves the
    // kernel only the first stage's curvature to find, so it can be wider.
    private const double WiderWithControls = 2;

    public static KernelSpace Choose(Problem problem, LocalEstimator settings, LocalStarts starts)
    {
        Run run = problem.Run;
        KernelSpace space = problem.Space(Kernel.Biweight);
        if (settings.Bandwidth.Values is { } values)
            return space.With(values, problem.Model.Given);

        run.Stage("choosing the bandwidth");
        space = BandwidthRule.Efficient(space, run.Host, thinsCells: problem.HasControls || problem.AvoidsPairs);
        if (problem.HasControls)
            space = space.Times(WiderWithControls);
        if (settings.Bandwidth == Bandwidth.Auto)
            return space;

        QuadraticFit first = Pilot.Fit(run, problem.Model, problem.Constraints, starts.Consistent, problem.AvoidsPairs);
        Vector theta = first.Best.Theta;
        Matrix variance = Sandwich.OfFirstStep(first.Criterion, theta);
        return OptimalInstruments.ChooseBandwidth(
            run,
            space,
            problem.Model,
            theta,
            variance,
            keepExogenous: false,
            quickly: problem.AvoidsPairs
        );
    }
}
