using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>J has local minima, so many starts are screened, on a subsample if the rows are many.</summary>
internal static class Screening
{
    private const int PilotRows = 5000;
    private const int FollowedStarts = 4;

    // In the criterion's units. A rival that the subsample rejects so clearly would not win on all rows.
    private const double ClearLoss = 3;

    /// <summary>The subsample, or null if the rows are few enough.</summary>
    public static SlsSample? Pilot(SlsSample sample)
    {
        if (sample.Rows.Length <= 2 * PilotRows)
            return null;
        int[] places = Sampling.Stratified([.. sample.Index.Regressors, sample.Outcome], PilotRows);
        return sample.Select(places, PilotRows);
    }

    /// <summary>The first point, and those of the others at which the criterion is lowest.</summary>
    public static Vector[] Promising(Minimizer minimizer, Vector[] points)
    {
        Vector[] others = Array.FindAll(points[1..], point => double.IsFinite(point.Sum()));
        Trial[] trials = Array.ConvertAll(others, point => new Trial(point, NeedsGradient: false));
        Evaluation[] screened = minimizer.Evaluate(trials);

        IEnumerable<int> finite = Enumerable.Range(0, others.Length).Where(k => screened[k].IsFinite);
        IEnumerable<int> best = finite.OrderBy(k => screened[k].Value).Take(FollowedStarts - 1);
        return [points[0], .. best.Select(k => others[k])];
    }

    /// <summary>Those of the subsample's findings that are worth following on all rows.</summary>
    public static Minimum[] Contenders(Minimum[] found)
    {
        Minimum[] distinct = Starts.Distinct(found);
        if (distinct.Length == 0)
            return [found[0]];

        double highest = distinct[0].Value + ClearLoss * distinct[0].Unit;
        return [.. distinct.Where(minimum => minimum.Value <= highest).Take(Starts.MostFollowed)];
    }

    /// <summary>The distinct minima, best first; or the best failed search if there is none.</summary>
    public static Minimum[] Ranked(Minimum[] found)
    {
        Minimum[] minima = Starts.Distinct(found.OrderBy(minimum => minimum.Value));
        return minima.Length > 0 ? minima : [found.MinBy(minimum => minimum.Value)!];
    }
}
