using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>Starting points for a criterion that may have several minima.</summary>
internal static class Starts
{
    /// <summary>Searches from many starts run on about this many rows, and only their findings on all.</summary>
    public const int PilotRows = 4000;

    public const int MostFollowed = 3;
    private const int Scattered = 8;

    /// <summary>The model's start, its mirror image, and seeded points around it at which the moments have not exploded.</summary>
    public static IEnumerable<Vector> Around(BoundModel model, Constraints constraints, int seed)
    {
        Vector start = model.Start;
        double[] scales = model.NaturalScales(start);
        double limit = 1e3 * Columns.SumOfSquares(model.Moments(start));
        Random random = new(seed);
        IEnumerable<Vector> moves = Enumerable
            .Range(0, Scattered / 2)
            .Select(round =>
                Vector.Build.Dense(start.Count, k =>
                    (1 + round / 2.0) * Sampling.Normal(random) * Math.Max(Math.Abs(start[k]), scales[k])
                )
            )
            .SelectMany(move => new[] { move, -move });
        IEnumerable<Vector?> others = moves
            .Prepend(-2 * start)
            .Where(move => move.L1Norm() > 0)
            .Select(move =>
                Enumerable
                    .Range(0, 8)
                    .Select(halving => constraints.Clamp(start + Math.ScaleB(1, -halving) * move))
                    .FirstOrDefault(point => Columns.SumOfSquares(model.Moments(point)) <= limit)
            );
        return others.OfType<Vector>().Prepend(start);
    }

    /// <summary>The minima that converged, best first and without repeats. Points on a plateau count only if there is nothing else.</summary>
    public static Minimum[] Distinct(IEnumerable<Minimum> found, Func<Minimum, double>? rank = null)
    {
        List<Minimum> distinct = [];
        foreach (Minimum minimum in found.Where(minimum => minimum.Converged))
        {
            if (!distinct.Exists(earlier => earlier.IsNear(minimum.Theta)))
                distinct.Add(minimum);
        }

        bool Flat(Minimum minimum) => minimum.Curvature is not null && new Symmetric(minimum.Curvature).IsSingular;
        if (distinct.Count > 1 && !distinct.TrueForAll(Flat))
            distinct.RemoveAll(Flat);
        return [.. distinct.OrderBy(rank ?? (minimum => minimum.Value))];
    }
}
