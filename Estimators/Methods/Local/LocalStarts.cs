using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// Consistent first estimates. They cost a pass over the pairs, so they are found once, and only if needed.
/// </summary>
internal sealed class LocalStarts(Problem problem, LocalEstimator settings, Member member)
{
    private Vector[]? _consistent;

    /// <summary>The best first. The user's own values come last.</summary>
    public Vector[] Consistent => _consistent ??= Find();

    /// <summary>Where the search begins. Linear GMM has one minimum, and needs no pilot.</summary>
    public Vector[] OfSearch => member.IsGmm && problem.Model.IsLinear ? [problem.Model.Start] : Consistent;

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

        QuadraticFit pilot = Pilot.Fit(problem.Run, model, problem.Constraints, [model.Start]);
        List<Vector> starts = [.. pilot.Minima.Select(minimum => minimum.Theta)];
        if (settings.Start.Count > 0)
            starts.Add(model.Start);
        return [.. starts];
    }
}
