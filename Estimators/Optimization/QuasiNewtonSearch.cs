using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// BFGS begun from the criterion's own curvature, which is taken afresh whenever progress is poor. Every step and
/// every test is unchanged by the units of the parameters.
/// </summary>
internal sealed class QuasiNewtonSearch(Vector start, Constraints constraints) : Search(start, constraints)
{
    private const int MostBacktracks = 30,
        StepsBetweenRefreshes = 25,
        MostDriftingSteps = 8;

    protected override IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    )
    {
        Matrix curvature = KnownCurvature ?? curvatureAt(theta),
            inverse = new Symmetric(curvature).DescentInverse();
        int age = KnownCurvature is null ? 0 : 1,
            drifting = 0;
        Vector? lastStep = null;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            (Vector step, Vector? multipliers, _) = Constraints.Step(theta, at.Gradient, inverse);
            double decrement = Math.Max(-(at.Gradient * step), 0);
            bool close =
                decrement <= resolution.Goal * at.Unit
                || Enumerable.Range(0, theta.Count).All(k => Math.Abs(step[k]) <= 1e-14 * Math.Abs(theta[k]));
            drifting =
                close && lastStep is not null && Drifts(theta, step, lastStep, inverse, decrement) ? drifting + 1 : 0;
            Result = new(
                theta,
                at.Value,
                drifting > 0 ? Ending.Drifting
                    : close ? Ending.Converged
                    : Ending.OutOfSteps,
                curvature,
                at.Unit
            );
            if (drifting > MostDriftingSteps || Result.Converged && (age == 0 || KnownCurvature is not null))
                yield break;

            Vector? next = null;
            double stride = Math.Min(1, Constraints.Room(theta, step)),
                noise = resolution.Noise * (Math.Abs(at.Value) + at.Unit);
            for (
                int backtrack = 0;
                !Result.Converged && next is null && backtrack < (age == 0 ? MostBacktracks : 3);
                backtrack++
            )
            {
                double rise = double.PositiveInfinity;
                if (Constraints.Restore(theta + stride * step, inverse) is { } trial)
                {
                    yield return [new(trial, Draw)];
                    rise = Replies[0].IsFinite ? Replies[0].Value - at.Value : rise;
                    next = rise <= -1e-4 * stride * decrement + (backtrack == 0 ? noise : 0) ? trial : null;
                }

                // The minimum of the parabola through the two values and the first slope.
                stride *= next is not null
                    ? 1
                    : Math.Clamp(0.5 * stride * decrement / (rise + stride * decrement), 0.1, 0.5);
            }

            if (next is null && age == 0)
            {
                Result = Result with
                {
                    Ending = decrement <= resolution.Stalled * at.Unit ? Ending.Converged : Ending.Stalled,
                };
                yield break;
            }

            if (next is not null)
            {
                Vector change = Replies[0].Gradient - at.Gradient;
                if (multipliers is not null)
                    change += (
                        Constraints.Restriction!.Jacobian(next) - Constraints.Restriction.Jacobian(theta)
                    ).TransposeThisAndMultiply(multipliers);
                (inverse, lastStep, theta, at) = (
                    Updated(inverse, next - theta, change),
                    next - theta,
                    next,
                    Replies[0]
                );
            }

            if (next is null || ++age > StepsBetweenRefreshes + theta.Count)
                (curvature, age) = (curvatureAt(theta), 0);
            inverse = age == 0 ? new Symmetric(curvature).DescentInverse() : inverse;
        }
    }

    // Near a minimum the steps shrink. On a slope that flattens out towards infinity they do not.
    private static bool Drifts(Vector theta, Vector step, Vector lastStep, Matrix inverse, double decrement) =>
        Enumerable
            .Range(0, theta.Count)
            .Any(k =>
                Math.Abs(step[k]) > 1e-3 * Math.Abs(theta[k])
                && step[k] / lastStep[k] > 0.4
                && step[k] * step[k] > 0.01 * decrement * inverse[k, k]
            );

    private static Matrix Updated(Matrix inverse, Vector move, Vector change)
    {
        double bend = move * change;
        Vector pulled = inverse * change;
        if (!(bend > 1e-8 * (change * pulled)))
            return 2 * inverse;
        Matrix cross = move.OuterProduct(pulled);
        return inverse
            + (1 + change * pulled / bend) / bend * move.OuterProduct(move)
            - (cross + cross.Transpose()) / bend;
    }
}
