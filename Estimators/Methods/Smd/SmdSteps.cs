using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The minimisations of smooth minimum distance: one, or two for the efficient form.</summary>
internal sealed class SmdSteps
{
    private readonly Problem _problem;
    private readonly GpuEstim.Smd _settings;
    private readonly SmdRepair? _repair;

    // The conditioning variables, before a bandwidth is chosen.
    private readonly KernelSpace _space;

    public SmdSteps(Problem problem, GpuEstim.Smd settings, SmdRepair? repair = null)
    {
        _repair = repair;
        _problem = problem;
        _settings = settings;
        Model = settings.Quantile is { } level ? QuantileOf((PlainProblem)problem, level) : problem.Model;
        Require.That(
            Model.IsSmooth || settings.Variance != Variance.Misspecified,
            "not_applicable",
            $"[[Variance = Variance.Misspecified]] needs second derivatives, which moments that jump do not have. "
                + $"Use [[Variance = Variance.Bootstrap]]."
        );
        _space = problem.Space(Kernel.Gaussian);
    }

    /// <summary>The problem's moments, or those of their quantile.</summary>
    public BoundModel Model { get; }

    private Run Run => _problem.Run;

    // With controls, the problem's own weights make the fit efficient.
    private bool NeedsLocalVariance => _settings.Efficient && !_problem.HasControls;

    // The variance of a quantile's moment is known.
    private bool NeedsFirstStep => NeedsLocalVariance && _settings.Quantile is null;

    private bool ThinsCells => _problem.HasControls || _problem.AvoidsPairs;

    public KernelSpace ChooseBandwidths()
    {
        if (_settings.Bandwidth.Values is { } values)
            return _space.With(values, Model.Given);
        if (NeedsLocalVariance)
            return BandwidthRule.Efficient(_space, Run.Host, ThinsCells);

        KernelSpace wide = BandwidthRule.Wide(_space, Run.Host, ThinsCells);
        if (!_problem.HasControls)
            return wide;

        // The terms i = j pull the estimate towards least squares, the more so the more instruments share the kernel.
        // Widening by √d keeps the weight between two typical rows, and so that pull, as with one instrument.
        double widening = Math.Sqrt(wide.Bandwidths.Length);
        return wide with { Bandwidths = Array.ConvertAll(wide.Bandwidths, h => BandwidthRule.Round(widening * h)) };
    }

    /// <summary>The neighbourhoods of a space, with the anchors that the rule or the user gives it.</summary>
    public Neighborhoods Open(KernelSpace space)
    {
        KernelSpace anchored = AnchorRule.OfBasis.Apply(space, _problem.Anchors, Run.Host);
        return new(anchored, Run.Smoother(anchored));
    }

    public SmdMinimum Minimize(Neighborhoods neighborhoods)
    {
        QuadraticFit? first = FirstStep(neighborhoods);
        Vector? start = first?.Best.Theta;
        return new(this, neighborhoods, Search(Weighting(neighborhoods, start), start), first);
    }

    /// <summary>The fit with one bandwidth for every variable and step, from a nearby estimate.</summary>
    public QuadraticFit MinimizeAt(double bandwidth, Vector nearby)
    {
        Neighborhoods neighborhoods = Open(_space.With([bandwidth], Model.Given));
        Vector? first = NeedsFirstStep ? Search(Unweighted(neighborhoods), nearby).Best.Theta : null;
        return Search(Weighting(neighborhoods, first), first ?? nearby);
    }

    /// <summary>The fit whose residuals give W, if one is needed. A bandwidth that was given serves it too.</summary>
    public QuadraticFit? FirstStep(Neighborhoods neighborhoods)
    {
        if (!NeedsFirstStep)
            return null;
        if (_settings.Bandwidth.Values is null)
            neighborhoods = Open(BandwidthRule.Wide(_space, Run.Host, ThinsCells));
        return Search(Unweighted(neighborhoods), start: null);
    }

    /// <summary>The fit with any W taken at the restricted first step, and its restricted minimum.</summary>
    /// <returns>Null if a search fails.</returns>
    public FitUnderNull? UnderNull(SmdMinimum minimum, RestrictedFit hypothesis)
    {
        if (minimum.First is not { } first)
            return new(minimum.Fit, hypothesis);

        Constraints restricted = _problem.Constraints with { Restriction = hypothesis.OnTheta };
        Minimum origin = first.Minimizer.From(first.Best.Theta, restricted);
        if (!origin.Converged)
            return null;

        QuadraticFit fit = Search(Weighting(minimum.Neighborhoods, origin.Theta), first.Best.Theta);
        if (!fit.Best.Converged || fit.Best.Curvature is null)
            return null;

        Minimum under = fit.Minimizer.From(origin.Theta, restricted);
        return under.Converged ? new(fit, hypothesis with { Minimum = under }) : null;
    }

    /// <summary>
    /// K, or for the efficient form W_i^−½ K_ij W_j^−½ with W_i = n⁻¹Σ_j K_ij g_j g_j' at a first estimate.
    /// </summary>
    public KernelWeighting Weighting(Neighborhoods neighborhoods, Vector? first)
    {
        if (!NeedsLocalVariance)
            return Unweighted(neighborhoods);

        RowMatrices roots = LocalVariances(neighborhoods, Squares(first)).InverseRoot();
        int singular = roots.Singular.AsSpan().Count(true);
        if (singular > 0)
        {
            Run.Warn(
                "singular_local_variance",
                $"The local variance is singular around {Wording.Rows(singular)}, which keep the identity as their "
                    + $"weight. Widen [[WeightBandwidth]]."
            );
        }

        return new(neighborhoods, Model.MomentCount, roots) { Apart = _repair?.Apart };
    }

    private BoundModel QuantileOf(PlainProblem problem, double level)
    {
        Require.That(
            problem.Stated is { MomentCount: 1, IsSmooth: true },
            "not_applicable",
            $"[[Quantile]] needs one moment, which is the residual itself. Write other quantile moments out, as in "
                + $"(y <= a + b*x) - 0.5."
        );
        BoundModel quantile = _repair is null
            ? new QuantileModel(problem.Stated, level)
            : new RepairedQuantile(problem.Stated, level, _repair);
        return WeightedModel.Of(quantile, problem.Run.Weights);
    }

    private RowMatrices LocalVariances(Neighborhoods neighborhoods, double[][] squares)
    {
        KernelSpace space = neighborhoods.Smoothing;
        double[][] sums;
        if (VarianceSpace() is { } own)
        {
            space = AnchorRule.OfBasis.Apply(own, _problem.Anchors, Run.Host);
            sums = Run.With(space, smoother => smoother.Sums(squares));
        }
        else
        {
            sums = neighborhoods.Smoother.Sums(squares);
        }

        double height = Math.Exp(space.LogPeak) / Model.Rows;
        RowMatrices variances = new(Array.ConvertAll(sums, sum => sum.Times(height)));
        return space.Anchors is null ? variances : AnchoredVariances.AtRows(Run, space, variances);
    }

    // Once controls are removed, leaving out i = j would over-correct.
    private KernelWeighting Unweighted(Neighborhoods neighborhoods) =>
        new(neighborhoods, Model.MomentCount, keepDiagonal: _problem.HasControls) { Apart = _repair?.Apart };

    private double[][] Squares(Vector? first)
    {
        if (_settings.Quantile is not { } level)
            return RowMatrices.Outer(Model.Moments(first!));

        double[] variance = Columns.Constant(Model.Rows, level * (1 - level));
        return [Run.Weights is { } weights ? variance.Times(weights).Times(weights) : variance];
    }

    private KernelSpace? VarianceSpace()
    {
        if (_settings.WeightBandwidth is not { } bandwidth)
            return null;
        return bandwidth.Values is { } values
            ? _space.With(values, Model.Given)
            : BandwidthRule.Efficient(_space, Run.Host, ThinsCells);
    }

    private QuadraticFit Search(KernelWeighting weighting, Vector? start)
    {
        Run.Stage("searching");
        Constraints constraints = _problem.Constraints;
        if (start is not null)
            return QuadraticFit.From(Run, Model, weighting, constraints, [start]);
        if (_settings.Quantile is null)
            return QuadraticFit.Globally(Run, Model, weighting, constraints);

        // A quantile starts from the mean, and from the user's own values if there are any.
        BoundModel mean = _problem.Model;
        Vector[] starts = mean.IsLinear
            ? [Pilot.OfLinear(Run, mean, constraints, _problem.AvoidsPairs), mean.Start]
            : Pilot.Candidates(Run, mean, constraints);
        return QuadraticFit.From(Run, Model, weighting, constraints, starts);
    }
}
