using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Minimises J over θ at a given bandwidth, or over θ and the bandwidth together.</summary>
internal sealed class SlsSearch
{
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

    /// <summary>Whether a point's bandwidth has run to one of its limits.</summary>
    public Doubt DoubtAt(Vector point)
    {
        if (_bandwidth is not null || !_constraints.AtBound(point, point.Count - 1))
            return Doubt.None;
        return point[^1] >= _constraints.Upper[^1] ? Doubt.FlatLink : Doubt.NarrowBandwidth;
    }

    /// <summary>The minima, best first; or the best failed search if there is none.</summary>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="starts">Values of θ. The first is always followed, and the others are screened.</param>
    public Minimum[] Find(SlsCriterion criterion, Vector[] starts)
    {
        if (Screening.Pilot(criterion.Sample) is not { } pilot)
            return Screening.Ranked(FromBest(criterion, starts));

        double widening = Math.Pow((double)criterion.Sample.Rows.Length / pilot.Rows.Length, Shares.Rate);
        Minimum[] found = FromBest(new(_run, pilot, _kernel, _bandwidth * widening), starts);

        _run.Stage("searching");
        List<Minimum> followed = [];
        foreach (Minimum contender in Screening.Contenders(found))
        {
            Vector start = contender.Theta;
            if (_bandwidth is null)
                start = BoundModel.Moved(start, start.Count - 1, -Math.Log(widening));
            followed.Add(Follow(new(_run, criterion), start));
        }

        return Screening.Ranked([.. followed]);
    }

    private Minimum[] FromBest(SlsCriterion criterion, Vector[] starts)
    {
        _run.Stage("trying several starts");
        Minimizer minimizer = new(_run, criterion);
        Vector[] points = Array.ConvertAll(starts, theta => PointAt(_box.Clamp(theta), criterion.Sample));
        return Array.ConvertAll(Screening.Promising(minimizer, points), point => Follow(minimizer, point));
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
