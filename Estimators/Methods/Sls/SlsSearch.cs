using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// Finds the minima of an SLS criterion: many directions are screened, on a subsample if the rows are many, and the
/// best are followed.
/// </summary>
internal sealed class SlsSearch
{
    private const int PilotRows = 5000;
    private const int FollowedStarts = 4;

    // In the criterion's units. A rival that the subsample rejects so clearly would not win on all rows.
    private const double ClearLoss = 3;

    private const int MostRetries = 3;
    private const double RetryWidening = 0.05;

    private readonly Run _run;
    private readonly Kernel _kernel;
    private readonly double? _bandwidth;
    private readonly Constraints _box;
    private readonly Constraints _constraints;

    /// <param name="problem">Gives the bounds, and any bandwidth.</param>
    /// <param name="firstIndex">The index at the first start, which sets the limits of a free bandwidth.</param>
    public SlsSearch(IndexProblem problem, double[] firstIndex)
    {
        _run = problem.Run;
        _kernel = problem.Kernel;
        _bandwidth = problem.GivenBandwidth;
        _box = problem.Box;
        _constraints = _bandwidth is null
            ? SlsCriterion.Between(_box, Shares.Narrowest(firstIndex, _kernel), Shares.Widest)
            : _box;
    }

    /// <summary>The limit that a point's bandwidth has run to, if any.</summary>
    public Limit LimitAt(Vector point)
    {
        if (_bandwidth is not null || !_constraints.AtBound(point, point.Count - 1))
            return Limit.None;
        return point[^1] >= _constraints.Upper[^1] ? Limit.Upper : Limit.Lower;
    }

    /// <summary>The minima, best first; or the best failed search if there is none.</summary>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="starts">Values of θ. The first is always followed, and the others are screened.</param>
    public Minimum[] Find(SlsCriterion criterion, Vector[] starts)
    {
        bool isLarge = criterion.Sample.Rows.Length > 2 * PilotRows;
        Minimum[] found = isLarge ? ThroughPilot(criterion, starts) : FromBest(criterion, starts);

        Minimum[] minima = Starts.Distinct(found.OrderBy(minimum => minimum.Value));
        return minima.Length > 0 ? minima : [found.MinBy(minimum => minimum.Value)!];
    }

    private Minimum[] ThroughPilot(SlsCriterion criterion, Vector[] starts)
    {
        SlsSample sample = criterion.Sample;
        int[] places = Sampling.Stratified([.. sample.Index.Regressors, sample.Outcome], PilotRows);
        double widening = Math.Pow((double)sample.Rows.Length / places.Length, Shares.Rate);
        SlsCriterion pilot = new(_run, sample.Select(places, PilotRows), _kernel, _bandwidth * widening);
        Minimum[] found = FromBest(pilot, starts);

        _run.Stage("searching");
        Minimum[] distinct = Starts.Distinct(found);
        Minimum best = distinct.Length > 0 ? distinct[0] : found[0];
        IEnumerable<Minimum> rivals = distinct
            .Skip(1)
            .Where(rival => rival.Value <= best.Value + ClearLoss * best.Unit);

        List<Minimum> followed = [];
        foreach (Minimum minimum in rivals.Prepend(best).Take(Starts.MostFollowed))
        {
            Vector start = minimum.Theta;
            if (_bandwidth is null)
                start = BoundModel.Moved(start, start.Count - 1, -Math.Log(widening));
            followed.Add(Follow(new(_run, criterion), start));
        }

        return [.. followed];
    }

    private Minimum[] FromBest(SlsCriterion criterion, Vector[] starts)
    {
        _run.Stage("trying several starts");
        Minimizer minimizer = new(_run, criterion);
        Vector[] points = Array.ConvertAll(starts, theta => PointAt(_box.Clamp(theta), criterion.Sample));
        Vector[] others = Array.FindAll(points[1..], point => double.IsFinite(point.Sum()));
        Evaluation[] screened = minimizer.Evaluate(
            Array.ConvertAll(others, point => new Trial(point, NeedsGradient: false))
        );

        IEnumerable<int> finite = Enumerable.Range(0, others.Length).Where(k => screened[k].IsFinite);
        IEnumerable<int> best = finite.OrderBy(k => screened[k].Value).Take(FollowedStarts - 1);
        List<Minimum> found = [Follow(minimizer, points[0])];
        foreach (int k in best)
            found.Add(Follow(minimizer, others[k]));
        return [.. found];
    }

    private Vector PointAt(Vector theta, SlsSample sample) =>
        _bandwidth is null ? SlsCriterion.Point(theta, Shares.Reference(sample.Index.Values(theta), _kernel)) : theta;

    // J jumps where a narrowing kernel leaves an outlier with no neighbour. A search that stalls on that edge goes on
    // just inside it.
    private Minimum Follow(Minimizer minimizer, Vector start)
    {
        Minimum minimum = minimizer.From(start, _constraints);
        for (int retry = 0; retry < MostRetries && _bandwidth is null && minimum.Ending == Ending.Stalled; retry++)
        {
            double[] lower = _constraints.Lower.Copy();
            lower[^1] = Math.Min(minimum.Theta[^1] + RetryWidening, _constraints.Upper[^1]);
            minimum = minimizer.From(minimum.Theta, _constraints with { Lower = lower });
        }

        return minimum;
    }
}
