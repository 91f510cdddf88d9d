using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// Consistent first estimates. They cost a pass over the pairs, so they are found once, and only if needed.
/// </summary>
internal sealed class LocalStarts(Problem problem, LocalEstimator settings, Member member)
{
    // Stands in a checkpoint for the choice to start from anchors.
    private const double AnchoredStartMark = 1e-16;

    private Vector[]? _consistent;
    private bool _startsFromAnchors;

    /// <summary>The best first. The user's own values come last.</summary>
    public Vector[] Consistent => _consistent ??= Find();

    /// <summary>Where the search begins. Linear GMM has one minimum, and needs no pilot.</summary>
    public Vector[] OfSearch => member.IsGmm && problem.Model.IsLinear ? [problem.Model.Start] : Consistent;

    /// <summary>
    /// For a fit on every row: anchors whose minimum is a start within a small part of a standard error. Null where
    /// they would save little, or the user asked for no shortcut.
    /// </summary>
    public KernelSpace? AnchorsToStartFrom(KernelSpace space)
    {
        bool isQuick = member.IsGmm || (space.Values.Length == 1 && problem.Model.MomentCount == 1);
        if (isQuick || settings.DenseSums || problem.Anchors != Anchors.All)
            return null;
        if (AnchorRule.OfSums.Count(space, Anchors.Auto, problem.Run.Host) is not { } count)
            return null;

        KernelSpace anchored = space.Anchored(count / 2);
        _startsFromAnchors = anchored.Anchors is not null && problem.Run.Journal.Takes(AnchoredStartMark);
        return _startsFromAnchors ? anchored : null;
    }

    private Vector[] Find()
    {
        BoundModel model = problem.Model;
        problem.Run.Stage("finding a start");
        if (!model.IsLinear)
        {
            // The point of a lone criterion is known to give finite moments, which the model's start may not.
            if (problem.At is { } point && !member.IsGmm)
                model.Start = point;
            return Pilot.Candidates(problem.Run, model, problem.Constraints, plausibleOnly: true);
        }

        // On large data a pilot costs a tenth of the fit, and sets its peak of memory. GMM needs it for its weights.
        bool isLarge = problem.AvoidsPairs && model.Rows > AnchorRule.OfSums.SmallData;
        if (isLarge && problem.HasSureStart && !member.IsGmm)
            return [model.Start];

        bool mayAnchor = problem.AvoidsPairs || _startsFromAnchors;
        List<Vector> starts = [Pilot.OfLinear(problem.Run, model, problem.Constraints, mayAnchor)];
        if (settings.Start.Count > 0)
            starts.Add(model.Start);
        return [.. starts];
    }
}
