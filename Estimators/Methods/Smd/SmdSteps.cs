using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The minimisations of smooth minimum distance: one, or two for the efficient form.</summary>
/// <param name="run">The run.</param>
/// <param name="settings">The options.</param>
/// <param name="residual">The model as stated.</param>
/// <param name="model">The same, or its quantile.</param>
/// <param name="constraints">The bounds.</param>
/// <param name="unit">The conditioning variables, before a bandwidth is chosen.</param>
internal sealed class SmdSteps(
    Run run,
    GpuEstim.Smd settings,
    BoundModel residual,
    BoundModel model,
    Constraints constraints,
    KernelSpace unit
)
{
    public Neighborhoods Open(KernelSpace smoothing) => new(smoothing, run.Smoother(smoothing));

    public (QuadraticFit Fit, QuadraticFit? First) Minimize(
        Neighborhoods neighborhoods,
        bool bandwidthGiven,
        Vector? start
    )
    {
        QuadraticFit? first = First(neighborhoods, bandwidthGiven, start);
        return (Search(Weighting(neighborhoods, first?.Best.Theta), first?.Best.Theta ?? start), first);
    }

    /// <summary>The first step of the efficient form, which a quantile does not need.</summary>
    public QuadraticFit? First(Neighborhoods neighborhoods, bool bandwidthGiven, Vector? start) =>
        !settings.Efficient || settings.Quantile is not null
            ? null
            : Search(
                new(bandwidthGiven ? neighborhoods : Open(BandwidthRule.Wide(unit, run.Host)), model.MomentCount),
                start
            );

    /// <summary>The efficient fit with W taken at the restricted first step, and its restricted minimum. Null if a search fails.</summary>
    public (QuadraticFit, Minimum)? UnderNull(Neighborhoods neighborhoods, QuadraticFit first, Restriction restriction)
    {
        Constraints restricted = constraints with { Restriction = restriction };
        Minimum origin = first.Minimizer.From(first.Best.Theta, restricted);
        QuadraticFit? fit = origin.Converged ? Search(Weighting(neighborhoods, origin.Theta), first.Best.Theta) : null;
        return
            fit is { Best: { Converged: true, Curvature: not null } }
            && fit.Minimizer.From(origin.Theta, restricted) is { Converged: true } minimum
            ? (fit, minimum)
            : null;
    }

    /// <summary>The identity, or for the efficient form W_i^−½ with W_i = n⁻¹Σ_j K_ij g_j g_j' at a first estimate.</summary>
    public KernelWeighting Weighting(Neighborhoods neighborhoods, Vector? first)
    {
        if (!settings.Efficient)
            return new(neighborhoods, model.MomentCount);
        double[][] squares = settings.Quantile is { } level
            ? [Columns.Constant(model.Rows, level * (1 - level))]
            : RowMatrices.Outer(model.Moments(first!));
        KernelSpace smoothing =
            settings.WeightBandwidth is null ? neighborhoods.Smoothing
            : settings.WeightBandwidth.Values is { } values ? unit.With(values, model.Given)
            : BandwidthRule.Efficient(unit, run.Host);
        double[][] sums = settings.WeightBandwidth is null
            ? neighborhoods.Smoother.Sums(squares)
            : run.With(smoothing, smoother => smoother.Sums(squares));
        RowMatrices roots = new RowMatrices(
            Array.ConvertAll(sums, sum => sum.Times(Math.Exp(smoothing.LogPeak) / model.Rows))
        ).InverseRoot();
        if (roots.Singular.Count(flag => flag) is > 0 and int singular)
            run.Warn(
                $"The local variance is singular around {Wording.Rows(singular)}, which keep the identity as their weight. Widen --weight-bandwidth."
            );
        return new(neighborhoods, model.MomentCount, roots);
    }

    private QuadraticFit Search(KernelWeighting weighting, Vector? start)
    {
        run.Stage("searching");
        if (start is not null)
            return QuadraticFit.From(run, model, weighting, constraints, [start]);
        if (settings.Quantile is null)
            return QuadraticFit.Globally(run, model, weighting, constraints);

        // A quantile starts from the mean, and from the user's own values if there are any.
        Vector[] starts = residual.IsLinear
            ? [Pilot.Fit(run, residual, constraints, [residual.Start]).Best.Theta, residual.Start]
            : Pilot.Candidates(run, residual, constraints);
        return QuadraticFit.From(run, model, weighting, constraints, starts);
    }
}
