using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// For a step function. Gauss–Newton steps on the smoothed slopes come near the minimum; then points on shrinking
/// spheres, measured in standard errors, are compared by the criterion itself.
/// </summary>
internal sealed class PatternSearch(Vector start, Constraints constraints) : Search(start, constraints)
{
    private const double FirstRadius = 2;
    private const double LastRadius = 0.02;
    private const double ShrinkAfterGain = 0.9;
    private const double ShrinkAfterNone = 0.5;
    private const int MostDirections = 12;

    // Equal steps differ by rounding, which must not pick the winner.
    private const double LeastGain = 1e-7;

    private static readonly double[] Strides = [2, 1, 0.5, 0.2, 0.05];

    protected override IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    )
    {
        Matrix curvature = KnownCurvature ?? curvatureAt(theta);
        Matrix inverse = DescentInverse(curvature);
        Result = new(theta, at.Value, Ending.OutOfSteps, curvature, at.Unit);
        int iteration = 0;
        for (; iteration < MostSteps; iteration++)
        {
            Vector step = Constraints.Step(theta, at.Gradient, inverse).Step;
            Trial[] trials = Feasible(Strides.Select(stride => theta + stride * step), inverse);
            yield return trials;
            if (!TakeBest(trials))
                break;

            theta = Result.Theta;
            yield return [new(theta, Draw)];
            at = Replies[0];
            curvature = KnownCurvature ?? curvatureAt(theta);
            inverse = DescentInverse(curvature);
            Result = Result with { Curvature = curvature };
        }

        Matrix shape = SphereShape(theta, at, inverse);
        Random random = new(theta.Count);
        for (double radius = FirstRadius; radius > LastRadius && iteration < MostSteps; iteration++)
        {
            Trial[] trials = Feasible(PointsAround(Result.Theta, shape, radius, random), inverse);
            yield return trials;
            radius *= TakeBest(trials) ? ShrinkAfterGain : ShrinkAfterNone;
        }

        Result = Result with { Ending = EndingAfter(iteration, curvature) };
    }

    private static List<Vector> PointsAround(Vector centre, Matrix shape, double radius, Random random)
    {
        int directions = Math.Min(2 + 2 * centre.Count, MostDirections);
        List<Vector> points = [];
        for (int k = 0; k < directions; k++)
        {
            Vector direction = shape * Vector.Build.Dense(centre.Count, _ => radius * Sampling.Normal(random));
            points.Add(centre + direction);
            points.Add(centre - direction);
        }

        return points;
    }

    // Turns standard normal draws into moves of about one standard error that keep the restrictions.
    // Directions drawn with covariance C⁻¹ keep their shape when projected on those.
    private Matrix SphereShape(Vector theta, Evaluation at, Matrix inverse)
    {
        Constraints unbounded = Constraints.None(theta.Count) with { Restriction = Constraints.Restriction };
        Matrix free = unbounded.Step(theta, at.Gradient, inverse).ReducedInverse;
        return free * new Symmetric(inverse).InverseRoot() * Math.Sqrt(at.Unit / theta.Count);
    }

    private Ending EndingAfter(int iterations, Matrix curvature)
    {
        if (iterations == MostSteps)
            return Ending.OutOfSteps;

        // Where no row is near its jump the criterion is flat, and a point there is no estimate.
        return new Symmetric(curvature).IsSingular ? Ending.Stalled : Ending.Converged;
    }

    private Trial[] Feasible(IEnumerable<Vector> points, Matrix inverse)
    {
        List<Trial> trials = [];
        foreach (Vector point in points)
        {
            if (double.IsFinite(point.Sum()) && Constraints.Restore(point, inverse) is { } restored)
                trials.Add(new(restored, Draw, NeedsGradient: false));
        }

        return [.. trials];
    }

    // Moves the result to the best trial, and tells whether any was better.
    private bool TakeBest(Trial[] trials)
    {
        bool improved = false;
        for (int k = 0; k < trials.Length; k++)
        {
            if (Replies[k].Value < Result.Value - LeastGain * Result.Unit)
            {
                Result = Result with { Theta = trials[k].Theta, Value = Replies[k].Value, Unit = Replies[k].Unit };
                improved = true;
            }
        }

        return improved;
    }
}
