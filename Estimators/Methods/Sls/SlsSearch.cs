using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Finds the minima of an SLS criterion: many directions are screened on a subsample, and the best are followed.</summary>
internal sealed class SlsSearch(Run run, Kernel kernel, double? bandwidth, Constraints box, double[] firstIndex)
{
    private const int PilotRows = 5000,
        FollowedStarts = 4;
    private const double NarrowestShare = 0.05,
        WidestBandwidth = 3;

    private readonly Constraints _constraints = bandwidth is not null
        ? box
        : new(
            [.. box.Lower, Math.Log(NarrowestShare * Reference(firstIndex, kernel))],
            [.. box.Upper, Math.Log(WidestBandwidth)]
        );

    /// <summary>A normal-reference bandwidth for an index, as a share of its standard deviation.</summary>
    public static double Reference(double[] index, Kernel kernel) =>
        Math.Pow(index.Length, -0.2)
        * index.Spread()
        / index.StandardDeviation()
        * kernel.Peak()
        / Kernel.Gaussian.Peak();

    /// <summary>True if a point's bandwidth is at its upper limit, false if at its lower one, else null.</summary>
    public bool? AtLimit(Vector point) =>
        bandwidth is null && _constraints.AtBound(point, point.Count - 1) ? point[^1] >= _constraints.Upper[^1] : null;

    /// <summary>The minima, best first; or the failed search if there is none.</summary>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="preferred">A start that is always followed.</param>
    /// <param name="others">Starts to screen.</param>
    public Minimum[] Find(SlsCriterion criterion, Vector preferred, IEnumerable<Vector> others)
    {
        SlsSample sample = criterion.Sample;
        bool large = sample.Rows.Length > 2 * PilotRows;
        SlsSample pilot = large
            ? sample.Select(Sampling.Stratified([.. sample.Index.Regressors, sample.Outcome], PilotRows), PilotRows)
            : sample;
        double widening = Math.Pow((double)sample.Rows.Length / pilot.Rows.Length, 0.2);
        Minimizer minimizer = new(run, large ? new SlsCriterion(run, pilot, kernel, bandwidth * widening) : criterion);

        run.Stage("trying several starts");
        Vector WithBandwidth(Vector theta) =>
            bandwidth is not null
                ? theta
                : Vector.Build.Dense([.. theta, Math.Log(Reference(pilot.Index.Values(theta), kernel))]);
        Vector[] candidates =
        [
            .. others.Select(box.Clamp).Select(WithBandwidth).Where(point => double.IsFinite(point.Sum())),
        ];
        IEnumerable<Vector> best = candidates
            .Zip(minimizer.Evaluate([.. candidates.Select(point => new Trial(point, NeedsGradient: false))]))
            .Where(pair => pair.Second.IsFinite)
            .OrderBy(pair => pair.Second.Value)
            .Take(FollowedStarts - 1)
            .Select(pair => pair.First);
        Minimum[] found =
        [
            .. best.Prepend(WithBandwidth(box.Clamp(preferred))).Select(start => Follow(minimizer, start)),
        ];
        if (large)
        {
            // A rival that the subsample clearly rejects would not win on all rows.
            run.Stage("searching");
            Minimum[] pilots = Starts.Distinct(found) is [_, ..] distinct ? distinct : [found[0]];
            found =
            [
                .. pilots
                    .Where(minimum => minimum.Value <= pilots[0].Value + 3 * pilots[0].Unit)
                    .Take(Starts.MostFollowed)
                    .Select(minimum =>
                        Follow(
                            new(run, criterion),
                            bandwidth is null
                                ? BoundModel.Moved(minimum.Theta, minimum.Theta.Count - 1, -Math.Log(widening))
                                : minimum.Theta
                        )
                    ),
            ];
        }

        return Starts.Distinct(found.OrderBy(minimum => minimum.Value)) is [_, ..] minima
            ? minima
            : [found.MinBy(minimum => minimum.Value)!];
    }

    // J jumps where a narrowing kernel leaves an outlier with no neighbour. A search that stalls on that edge goes on just inside it.
    private Minimum Follow(Minimizer minimizer, Vector start)
    {
        Minimum minimum = minimizer.From(start, _constraints);
        for (int retry = 0; retry < 3 && bandwidth is null && minimum.Ending == Ending.Stalled; retry++)
            minimum = minimizer.From(
                minimum.Theta,
                _constraints with
                {
                    Lower = [.. _constraints.Lower[..^1], Math.Min(minimum.Theta[^1] + 0.05, _constraints.Upper[^1])],
                }
            );
        return minimum;
    }
}
