using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// For a step function. Gauss–Newton steps on the smoothed slopes come near the minimum; then points on shrinking
/// spheres, measured in standard errors, are compared by the criterion itself.
/// </summary>
internal sealed class PatternSearch(Vector start, Constraints constraints) : Search(start, constraints)
{
    private const double LastRadius = 0.02;
    private const int MostDirections = 12;

    private static readonly double[] Strides = [2, 1, 0.5, 0.2, 0.05];

    protected override IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    )
    {
        Matrix curvature = KnownCurvature ?? curvatureAt(theta),
            inverse = new Symmetric(curvature).DescentInverse();
        Result = new(theta, at.Value, Ending.OutOfSteps, curvature, at.Unit);
        int iteration = 0;
        for (; iteration < MostSteps; iteration++)
        {
            Vector step = Constraints.Step(theta, at.Gradient, inverse).Step;
            Trial[] trials = Feasible(Strides.Select(stride => theta + stride * step), inverse);
            yield return trials;
            if (!Improves(trials))
                break;
            yield return [new(theta = Result.Theta, Draw)];
            at = Replies[0];
            curvature = KnownCurvature ?? curvatureAt(theta);
            (inverse, Result) = (new Symmetric(curvature).DescentInverse(), Result with { Curvature = curvature });
        }

        // Directions drawn with covariance C⁻¹ keep their shape when projected on the constraints.
        Matrix free = (Constraints.None(theta.Count) with { Restriction = Constraints.Restriction })
            .Step(theta, at.Gradient, inverse)
            .ReducedInverse;
        Matrix shape = free * new Symmetric(inverse).InverseRoot() * Math.Sqrt(at.Unit / theta.Count);
        Random random = new(theta.Count);
        for (double radius = 2; radius > LastRadius && iteration < MostSteps; iteration++)
        {
            Vector[] directions =
            [
                .. Enumerable
                    .Range(0, Math.Min(2 + 2 * theta.Count, MostDirections))
                    .Select(_ => shape * Vector.Build.Dense(theta.Count, _ => radius * Sampling.Normal(random))),
            ];
            Trial[] trials = Feasible(
                directions.SelectMany(direction => new[] { Result.Theta + direction, Result.Theta - direction }),
                inverse
            );
            yield return trials;
            radius *= Improves(trials) ? 0.9 : 0.5;
        }

        // Where no row is near its jump the criterion is flat, and a point there is no estimate.
        Result = Result with
        {
            Ending =
                iteration == MostSteps ? Ending.OutOfSteps
                : new Symmetric(curvature).IsSingular ? Ending.Stalled
                : Ending.Converged,
        };
    }

    private Trial[] Feasible(IEnumerable<Vector> points, Matrix inverse) =>
        [
            .. points
                .Where(point => double.IsFinite(point.Sum()))
                .Select(point => Constraints.Restore(point, inverse))
                .OfType<Vector>()
                .Select(point => new Trial(point, Draw, NeedsGradient: false)),
        ];

    private bool Improves(Trial[] trials)
    {
        Minimum before = Result;
        for (int k = 0; k < trials.Length; k++)
        {
            // Equal steps differ by rounding, which must not pick the winner.
            if (Replies[k].Value < Result.Value - 1e-7 * Result.Unit)
                Result = Result with { Theta = trials[k].Theta, Value = Replies[k].Value, Unit = Replies[k].Unit };
        }

        return !ReferenceEquals(before, Result);
    }
}
