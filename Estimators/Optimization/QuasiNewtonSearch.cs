namespace GpuEstim.Estimators.Optimization;

/// <summary>
/// BFGS begun from the criterion's own curvature, which is taken afresh whenever progress is poor. Every step and
/// every test is unchanged by the units of the parameters.
/// </summary>
internal sealed class QuasiNewtonSearch(Vector start, Constraints constraints) : Search(start, constraints)
{
    private const int MostBacktracks = 30;
    private const int MostBacktracksBeforeRefresh = 3;
    private const int StepsBetweenRefreshes = 25;
    private const int MostDriftingSteps = 8;

    // A step must gain this share of what its slope promises (Armijo's rule).
    private const double LeastShareOfPromise = 1e-4;

    // A step this small beside its parameter is lost in rounding.
    private const double NegligibleStep = 1e-14;

    // The steps since the curvature was taken afresh.
    private int _age;
    private int _driftingSteps;
    private Vector? _lastMove;

    // The point that the latest line search accepted. Its evaluation is the first of the replies.
    private Vector? _accepted;

    protected override IEnumerable<Trial[]> Descend(
        Vector theta,
        Evaluation at,
        Func<Vector, Matrix> curvatureAt,
        Resolution resolution
    )
    {
        Matrix curvature = KnownCurvature ?? curvatureAt(theta);
        Matrix inverse = DescentInverse(curvature);
        _age = KnownCurvature is null ? 0 : 1;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            Plan plan = new(theta, at, inverse, Constraints.Step(theta, at.Gradient, inverse));
            Result = new(theta, at.Value, Assess(plan, resolution), curvature, at.Unit);
            bool trustsCurvature = _age == 0 || KnownCurvature is not null;
            if (_driftingSteps > MostDriftingSteps || (Result.Converged && trustsCurvature))
                yield break;

            _accepted = null;
            if (!Result.Converged)
            {
                foreach (Trial trial in LineSearch(plan, resolution))
                    yield return [trial];
            }

            if (_accepted is not null)
            {
                _lastMove = _accepted - theta;
                inverse = Updated(inverse, _lastMove, GradientChange(plan, _accepted, Replies[0]));
                theta = _accepted;
                at = Replies[0];
                _age++;
            }
            else if (_age == 0)
            {
                bool isNearEnough = plan.Decrement <= resolution.Stalled * at.Unit;
                Result = Result with { Ending = isNearEnough ? Ending.Converged : Ending.Stalled };
                yield break;
            }

            if (_accepted is null || _age > StepsBetweenRefreshes + theta.Count)
            {
                curvature = curvatureAt(theta);
                inverse = DescentInverse(curvature);
                _age = 0;
            }
        }
    }

    private static bool IsLostInRounding(Plan plan)
    {
        for (int k = 0; k < plan.Theta.Count; k++)
        {
            if (!(Math.Abs(plan.Step[k]) <= NegligibleStep * Math.Abs(plan.Theta[k])))
                return false;
        }

        return true;
    }

    // Near a minimum the steps shrink. On a slope that flattens out towards infinity they do not.
    private static bool Drifts(Plan plan, Vector lastMove)
    {
        for (int k = 0; k < plan.Theta.Count; k++)
        {
            double step = plan.Step[k];
            bool isLarge = Math.Abs(step) > 1e-3 * Math.Abs(plan.Theta[k]);
            bool keepsItsPace = step / lastMove[k] > 0.4;
            bool sharesInTheGain = step * step > 0.01 * plan.Decrement * plan.Inverse[k, k];
            if (isLarge && keepsItsPace && sharesInTheGain)
                return true;
        }

        return false;
    }

    // The BFGS formula. Where the criterion did not bend upwards it does not apply, and the next step is doubled.
    private static Matrix Updated(Matrix inverse, Vector move, Vector change)
    {
        double bend = move * change;
        Vector pulled = inverse * change;
        double expectedBend = change * pulled;
        if (!(bend > 1e-8 * expectedBend))
            return 2 * inverse;
        Matrix alongMove = (1 + expectedBend / bend) / bend * move.OuterProduct(move);
        Matrix cross = move.OuterProduct(pulled);
        return inverse + alongMove - (cross + cross.Transpose()) / bend;
    }

    // How the search would end if it stopped here. This also counts the steps for which it has drifted.
    private Ending Assess(Plan plan, Resolution resolution)
    {
        bool isClose = plan.Decrement <= resolution.Goal * plan.At.Unit || IsLostInRounding(plan);
        if (isClose && _lastMove is not null && Drifts(plan, _lastMove))
        {
            _driftingSteps++;
            return Ending.Drifting;
        }

        _driftingSteps = 0;
        return isClose ? Ending.Converged : Ending.OutOfSteps;
    }

    // Tries shorter and shorter shares of the step, until one is accepted.
    private IEnumerable<Trial> LineSearch(Plan plan, Resolution resolution)
    {
        double stride = Math.Min(1, Constraints.Room(plan.Theta, plan.Step));
        double noise = resolution.Noise * (Math.Abs(plan.At.Value) + plan.At.Unit);
        int mostBacktracks = _age == 0 ? MostBacktracks : MostBacktracksBeforeRefresh;
        for (int backtrack = 0; backtrack < mostBacktracks; backtrack++)
        {
            double rise = double.PositiveInfinity;
            if (Constraints.Restore(plan.Theta + stride * plan.Step, plan.Inverse) is { } point)
            {
                yield return new(point, Draw);
                if (Replies[0].IsFinite)
                    rise = Replies[0].Value - plan.At.Value;
                double allowance = backtrack == 0 ? noise : 0;
                if (rise <= -LeastShareOfPromise * stride * plan.Decrement + allowance)
                {
                    _accepted = point;
                    yield break;
                }
            }

            // The minimum of the parabola through the two values and the first slope.
            double best = 0.5 * stride * plan.Decrement / (rise + stride * plan.Decrement);
            stride *= Math.Clamp(best, 0.1, 0.5);
        }
    }

    // Under restrictions the gradient that counts is the Lagrangian's.
    private Vector GradientChange(Plan plan, Vector next, Evaluation atNext)
    {
        Vector change = atNext.Gradient - plan.At.Gradient;
        if (plan.Multipliers is null)
            return change;
        Matrix turn = Constraints.Restriction!.Jacobian(next) - Constraints.Restriction.Jacobian(plan.Theta);
        return change + turn.TransposeThisAndMultiply(plan.Multipliers);
    }

    /// <summary>A point, and the step that the quadratic model proposes from it.</summary>
    private sealed class Plan(Vector theta, Evaluation at, Matrix inverse, ConstrainedStep proposal)
    {
        public Vector Theta => theta;

        public Evaluation At { get; } = at;

        public Matrix Inverse => inverse;

        public Vector Step { get; } = proposal.Step;

        public Vector? Multipliers { get; } = proposal.Multipliers;

        /// <summary>Twice the fall that the model expects.</summary>
        public double Decrement { get; } = Math.Max(-(at.Gradient * proposal.Step), 0);
    }
}
