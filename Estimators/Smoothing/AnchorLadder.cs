using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// The sets of anchors of one fit. The rule's number is enough where the model holds. Where it fails, the estimate
/// depends more on the anchors, so an automatic fit is compared with one on a quarter of them, and takes four times as
/// many until the two agree.
/// </summary>
internal sealed class AnchorLadder
{
    private const int Growth = 4;
    private const int MostRefinements = 2;

    // In standard errors. The finer fit's own error is at most about half of its distance from the coarser one.
    private const double CloseEnough = 0.12;
    private const double FarApart = 0.2;

    private readonly Run _run;
    private readonly KernelSpace _space;
    private readonly double _most;
    private int _refinements;

    /// <param name="run">The run.</param>
    /// <param name="space">With its bandwidths.</param>
    /// <param name="choice">The user's.</param>
    /// <param name="rule">The method's.</param>
    public AnchorLadder(Run run, KernelSpace space, Anchors choice, AnchorRule rule)
    {
        _run = run;
        _space = space;
        _most = rule.Most(space);
        Current = space;
        if (rule.Count(space, choice, run.Host) is not { } count)
            return;

        if (choice != Anchors.Auto)
        {
            Current = space.Anchored(count);
            return;
        }

        KernelSpace coarse = space.Anchored(count / Growth);
        if (coarse.Anchors is null)
            return;

        // The strata alone may have taken more than was asked for.
        Coarse = coarse;
        Current = Finer(coarse);
    }

    /// <summary>What the first fit is compared with and starts from; null if there is nothing to check.</summary>
    public KernelSpace? Coarse { get; }

    /// <summary>The anchors to fit with.</summary>
    public KernelSpace Current { get; private set; }

    /// <summary>Moves <see cref="Current"/> on if its fit is too far from the one before, and says if it did.</summary>
    /// <param name="distance">Between the two estimates, in standard errors.</param>
    public bool Refines(double distance)
    {
        if (Coarse is null || Current.Anchors is not { } anchors || !(distance > CloseEnough))
            return false;
        if (_refinements < MostRefinements && anchors.Count < _most)
        {
            _refinements++;
            Current = Finer(Current);
            return true;
        }

        if (distance > FarApart)
        {
            _run.Warn(
                "anchors_matter",
                $"The estimate moved by {distance:F1} standard errors when the anchors were last increased, to "
                    + $"{anchors.Count:N0}, so it may differ from the fit on every row by over 0.1. That happens where "
                    + $"the model is wrong or the instruments are weak. Compare with [[Anchors = Anchors.All]]."
            );
        }

        return false;
    }

    private KernelSpace Finer(KernelSpace space)
    {
        double wanted = Math.Min(Growth * (double)space.Anchors!.Count, _most);
        return AnchorRule.Worthwhile(wanted, _space.Rows) is { } count ? space.Anchored(count) : _space;
    }
}
