using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>
/// Follows the starts to their minima. A small job follows all; a large one stops at the first minimum.
/// </summary>
internal static class LocalSearch
{
    // Moments this many times as large as at another minimum have exploded.
    private const double Explosion = 10;

    /// <summary>The best first. If no search converged, the one entry says why.</summary>
    public static Minimum[] Minima(Problem problem, Minimizer minimizer, Neighborhoods neighborhoods, Vector[] starts)
    {
        bool isLarge = problem.Model.Rows > Starts.PilotRows;
        if (isLarge && starts.Length > 1)
            starts = Ranked(problem, neighborhoods, starts);

        problem.Run.Stage("searching");
        List<Minimum> found = [];
        foreach (Vector start in starts)
        {
            found.Add(minimizer.From(start, problem.Constraints));
            if (isLarge && found[^1].Converged)
                break;
        }

        Minimum[] minima = Starts.Distinct(found);
        if (minima.Length == 0)
            return [found.MinBy(minimum => minimum.Value)!];
        return minima.Length == 1 ? minima : ExplodedLast(problem.Model, minima);
    }

    // By the member of the family that needs no Newton step.
    private static Vector[] Ranked(Problem problem, Neighborhoods neighborhoods, Vector[] starts)
    {
        Member cheap = new("local", "", Gamma: 1, LocalForm.Gel);
        LocalCriterion criterion = LocalCriterion.Of(problem.Model, neighborhoods, cheap, problem.Run.Engine.Precision);
        Trial[] trials = Array.ConvertAll(starts, start => new Trial(start, NeedsGradient: false));
        Evaluation[] values = new Minimizer(problem.Run, criterion).Evaluate(trials);
        IEnumerable<int> order = Enumerable.Range(0, starts.Length).OrderBy(k => values[k].Value);
        return [.. order.Select(k => starts[k])];
    }

    // A likelihood can be lowered by making a few rows' moments explode, so such minima rank last.
    private static Minimum[] ExplodedLast(BoundModel model, Minimum[] minima)
    {
        double Size(Minimum minimum) => Columns.RootMeanSquare(model.Moments(minimum.Theta));
        double smallest = minima.Min(Size);
        return [.. minima.OrderBy(minimum => Size(minimum) > Explosion * smallest)];
    }
}
