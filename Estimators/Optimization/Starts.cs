using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>Starting points for a criterion that may have several minima.</summary>
internal static class Starts
{
    /// <summary>Searches from many starts run on about this many rows, and only their findings on all.</summary>
    public const int PilotRows = 4000;

    public const int MostFollowed = 3;
    private const int ScatteredPairs = 4;
    private const int MostHalvings = 8;

    // How many times larger than at the model's start the squared moments may be.
    private const double MostGrowth = 1e3;

    /// <summary>
    /// The model's start, its mirror image, and seeded points around it at which the moments have not exploded.
    /// </summary>
    public static IEnumerable<Vector> Around(BoundModel model, Constraints constraints, int seed)
    {
        Vector start = model.Start;
        List<Vector> moves = Moves(start, model.NaturalScales(start), seed);
        double limit = MostGrowth * Columns.SumOfSquares(model.Moments(start));
        yield return start;
        foreach (Vector move in moves.Where(move => move.L1Norm() > 0))
        {
            for (int halving = 0; halving < MostHalvings; halving++)
            {
                Vector point = constraints.Clamp(start + Math.ScaleB(1, -halving) * move);
                if (Columns.SumOfSquares(model.Moments(point)) <= limit)
                {
                    yield return point;
                    break;
                }
            }
        }
    }

    /// <summary>
    /// The minima that converged, best first and without repeats. Points on a plateau count only if there is nothing
    /// else.
    /// </summary>
    public static Minimum[] Distinct(IEnumerable<Minimum> found, Func<Minimum, double>? rank = null)
    {
        List<Minimum> distinct = [];
        foreach (Minimum minimum in found.Where(minimum => minimum.Converged))
        {
            if (!distinct.Exists(earlier => earlier.IsNear(minimum.Theta)))
                distinct.Add(minimum);
        }

        if (distinct.Count > 1 && !distinct.TrueForAll(IsOnPlateau))
            distinct.RemoveAll(IsOnPlateau);
        rank ??= minimum => minimum.Value;
        return [.. distinct.OrderBy(rank)];
    }

    // The move to the mirror image, and then ever longer ones in opposite pairs.
    private static List<Vector> Moves(Vector start, double[] scales, int seed)
    {
        Random random = new(seed);
        List<Vector> moves = [-2 * start];
        for (int pair = 0; pair < ScatteredPairs; pair++)
        {
            double reach = 1 + pair / 2.0;
            Vector move = Vector.Build.Dense(start.Count);
            for (int k = 0; k < start.Count; k++)
                move[k] = reach * Sampling.Normal(random) * Math.Max(Math.Abs(start[k]), scales[k]);
            moves.Add(move);
            moves.Add(-move);
        }

        return moves;
    }

    private static bool IsOnPlateau(Minimum minimum) =>
        minimum.Curvature is not null && new Symmetric(minimum.Curvature).IsSingular;
}
