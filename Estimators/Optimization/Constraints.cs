using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>The set over which a search runs: a box, and perhaps some restrictions.</summary>
internal sealed record Constraints(double[] Lower, double[] Upper, Restriction? Restriction = null)
{
    private const int MostRestoringSteps = 100;
    private const double ShortestStride = 1e-9;

    // Violations of a restriction, as shares of the size of its terms: the aim, and what is accepted.
    private const double AimedViolation = 1e-13;
    private const double AcceptedViolation = 1e-9;

    // Holding and releasing bounds could cycle, so releases stop after so many rounds for each parameter.
    private const int RoundsPerParameter = 4;

    public static Constraints None(int parameters) =>
        new(
            Columns.Constant(parameters, double.NegativeInfinity),
            Columns.Constant(parameters, double.PositiveInfinity)
        );

    public bool AtBound(Vector theta, int k) => theta[k] <= Lower[k] || theta[k] >= Upper[k];

    public Vector Clamp(Vector theta) => Vector.Build.Dense(theta.Count, k => Math.Clamp(theta[k], Lower[k], Upper[k]));

    /// <summary>The longest share of a step that stays in the box.</summary>
    public double Room(Vector theta, Vector step)
    {
        double room = double.PositiveInfinity;
        for (int k = 0; k < theta.Count; k++)
        {
            double bound = step[k] > 0 ? Upper[k] : Lower[k];
            if (step[k] != 0)
                room = Math.Min(room, (bound - theta[k]) / step[k]);
        }

        // A hair more, so that clamping lands on the bound.
        return room * (1 + 1e-12);
    }

    /// <summary>
    /// The step that minimises a quadratic model while it meets the linearised restrictions. A parameter at a bound
    /// stays there if it would otherwise leave the box.
    /// </summary>
    /// <param name="theta">The current point.</param>
    /// <param name="gradient">The model's gradient.</param>
    /// <param name="inverse">The inverse of its curvature.</param>
    /// <param name="restore">Also remove any violation of the restrictions, rather than keep it.</param>
    public ConstrainedStep Step(Vector theta, Vector gradient, Matrix inverse, bool restore = false)
    {
        Vector free = -(inverse * gradient);
        Matrix? normals = Restriction?.Jacobian(theta);
        Vector? violations = restore ? Restriction?.Values(theta) : null;
        int restrictions = normals?.RowCount ?? 0;
        List<int> held = [];
        for (int round = 0; ; round++)
        {
            ConstrainedStep found = Project(free, inverse, normals, violations, held);
            int leaving = FirstLeaving(theta, found.Step);
            int released = FirstPulledInside(theta, held, found.Multipliers, restrictions);
            if (leaving >= 0)
                held.Add(leaving);
            else if (released >= 0 && round < RoundsPerParameter * theta.Count)
                held.Remove(released);
            else if (restrictions == 0)
                return found with { Multipliers = null };
            else
                return found with { Multipliers = found.Multipliers!.SubVector(0, restrictions) };
        }
    }

    /// <summary>
    /// The nearest point that meets the constraints, in the metric of a search; null if Newton's method finds none.
    /// </summary>
    public Vector? Restore(Vector theta, Matrix inverse)
    {
        theta = Clamp(theta);
        if (Restriction is null)
            return theta;

        // A parameter that is zero still has a size: a sliver of its standard error.
        Vector leastSizes = 1e-9 * inverse.Diagonal().PointwiseAbs().PointwiseSqrt();
        for (int iteration = 0; ; iteration++)
        {
            Vector violation = Restriction.Values(theta);
            Vector size = Restriction.Jacobian(theta).PointwiseAbs() * (theta.PointwiseAbs() + leastSizes);
            if (Enumerable.Range(0, violation.Count).All(r => Math.Abs(violation[r]) <= AimedViolation * size[r]))
                return theta;

            double Distance(Vector point) => Restriction.Values(point).PointwiseDivide(size + 1e-300).L2Norm();
            double distance = Distance(theta);
            Vector step = Step(theta, Vector.Build.Dense(theta.Count), inverse, restore: true).Step;
            double stride = 1;
            while (!(Distance(Clamp(theta + stride * step)) < distance) && stride > ShortestStride)
                stride /= 2;
            if (stride <= ShortestStride || iteration == MostRestoringSteps)
                return distance < AcceptedViolation ? theta : null;
            theta = Clamp(theta + stride * step);
        }
    }

    // The free step, bent to meet the restrictions and to leave the held parameters alone.
    // The multipliers of the held parameters follow those of the restrictions.
    private static ConstrainedStep Project(
        Vector free,
        Matrix inverse,
        Matrix? normals,
        Vector? violations,
        List<int> held
    )
    {
        int restrictions = normals?.RowCount ?? 0;
        if (restrictions + held.Count == 0)
            return new(free, null, inverse);

        Matrix rows = Matrix.Build.Dense(restrictions + held.Count, free.Count);
        if (normals is not null)
            rows.SetSubMatrix(0, 0, normals);
        for (int r = 0; r < held.Count; r++)
            rows[restrictions + r, held[r]] = 1;

        Vector excess = rows * free;
        for (int r = 0; violations is not null && r < restrictions; r++)
            excess[r] += violations[r];

        Matrix spread = inverse.TransposeAndMultiply(rows);
        Matrix solver = new Symmetric(rows * spread).Inverse();
        Vector multipliers = solver * excess;
        Vector step = free - spread * multipliers;
        foreach (int k in held)
            step[k] = 0;
        return new(step, multipliers, inverse - (spread * solver).TransposeAndMultiply(spread));
    }

    // The first parameter that the step would take out of the box from its bound, or −1.
    private int FirstLeaving(Vector theta, Vector step)
    {
        for (int k = 0; k < theta.Count; k++)
        {
            bool leavesBelow = theta[k] <= Lower[k] && step[k] < 0;
            bool leavesAbove = theta[k] >= Upper[k] && step[k] > 0;
            if (leavesBelow || leavesAbove)
                return k;
        }

        return -1;
    }

    // The first held parameter that would move into the box if it were let go, or −1.
    private int FirstPulledInside(Vector theta, List<int> held, Vector? multipliers, int restrictions)
    {
        for (int r = 0; r < held.Count; r++)
        {
            int k = held[r];
            double inward = theta[k] <= Lower[k] ? 1 : -1;
            if (Lower[k] < Upper[k] && multipliers![restrictions + r] * inward > 0)
                return k;
        }

        return -1;
    }
}

/// <param name="Step">The change in θ.</param>
/// <param name="Multipliers">Of the restrictions.</param>
/// <param name="ReducedInverse">The inverse curvature within the directions that remain free.</param>
internal sealed record ConstrainedStep(Vector Step, Vector? Multipliers, Matrix ReducedInverse);
