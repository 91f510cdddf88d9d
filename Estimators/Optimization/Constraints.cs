using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Optimization;

/// <summary>Restrictions R(θ) = 0, with their Jacobian.</summary>
internal sealed record Restriction(string Text, Func<Vector, Vector> Values, Func<Vector, Matrix> Jacobian)
{
    /// <summary>Reads equations such as "a*b=1, c=0" in the names of the coefficients.</summary>
    public static Restriction Parse(string text, string[] names)
    {
        Scanner scanner = new(text, "restriction");
        ExpressionParser parser = new(scanner, names);
        Graph graph = new(null, names);
        List<int> equations = [];
        do
        {
            int start = scanner.Position;
            Expression left = parser.Sum();
            if (!scanner.Accept("=="))
                scanner.Expect("=", $"expected = here, as in {names[^1]}=0. Write coefficients as they are printed");
            equations.Add(graph.Bind(ExpressionParser.Difference(left, parser.Sum())));
            if (!graph.UsesParameters(equations[^1]))
                throw scanner.Error($"this restriction names no coefficient. Add one", start);
        } while (scanner.Accept(","));
        scanner.ExpectEnd("expected a comma between restrictions here");

        Tape values = new(graph, [.. equations]),
            slopes = new(graph, graph.Differentiate([.. equations]));
        static double[] Run(Tape tape, Vector theta) =>
            Array.ConvertAll(tape.Run(theta.AsArray()), column => column[0]);
        return new(
            text,
            theta => Vector.Build.Dense(Run(values, theta)),
            theta => Matrix.Build.Dense(equations.Count, names.Length, Run(slopes, theta))
        );
    }

    public static Restriction Fixing(int parameter, double value) =>
        new(
            "",
            theta => Vector.Build.Dense([theta[parameter] - value]),
            theta => Matrix.Build.Dense(1, theta.Count, (_, k) => k == parameter ? 1 : 0)
        );
}

/// <summary>The set over which a search runs: a box, and perhaps some restrictions.</summary>
internal sealed record Constraints(double[] Lower, double[] Upper, Restriction? Restriction = null)
{
    private const int MostRestoringSteps = 100;

    public static Constraints None(int parameters) =>
        new(
            Columns.Constant(parameters, double.NegativeInfinity),
            Columns.Constant(parameters, double.PositiveInfinity)
        );

    public bool AtBound(Vector theta, int k) => theta[k] <= Lower[k] || theta[k] >= Upper[k];

    public Vector Clamp(Vector theta) => Vector.Build.Dense(theta.Count, k => Math.Clamp(theta[k], Lower[k], Upper[k]));

    /// <summary>The longest share of a step that stays in the box, plus a hair so that clamping lands on the bound.</summary>
    public double Room(Vector theta, Vector step) =>
        Enumerable
            .Range(0, theta.Count)
            .Min(k =>
                step[k] == 0 ? double.PositiveInfinity : ((step[k] > 0 ? Upper[k] : Lower[k]) - theta[k]) / step[k]
            ) * (1 + 1e-12);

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
        int restrictions = normals?.RowCount ?? 0;
        List<int> held = [];
        for (int round = 0; ; round++)
        {
            (Vector step, Vector multipliers, Matrix reduced) = (
                free,
                Vector.Build.Dense(restrictions + held.Count),
                inverse
            );
            if (multipliers.Count > 0)
            {
                Matrix rows = Matrix.Build.Dense(multipliers.Count, theta.Count, (r, k) => r < restrictions
                        ? normals![r, k]
                    : k == held[r - restrictions] ? 1
                    : 0);
                Vector violation = rows * free;
                if (restore && restrictions > 0)
                    violation.SetSubVector(
                        0,
                        restrictions,
                        violation.SubVector(0, restrictions) + Restriction!.Values(theta)
                    );
                Matrix spread = inverse.TransposeAndMultiply(rows),
                    solver = new Symmetric(rows * spread).Inverse();
                multipliers = solver * violation;
                (step, reduced) = (
                    free - spread * multipliers,
                    inverse - (spread * solver).TransposeAndMultiply(spread)
                );
                held.ForEach(k => step[k] = 0);
            }

            int leaving = Enumerable
                .Range(0, theta.Count)
                .FirstOrDefault(k => theta[k] <= Lower[k] && step[k] < 0 || theta[k] >= Upper[k] && step[k] > 0, -1);
            int released = held.Where(
                    (k, r) => Lower[k] < Upper[k] && multipliers[restrictions + r] * (theta[k] <= Lower[k] ? 1 : -1) > 0
                )
                .FirstOrDefault(-1);
            if (leaving >= 0)
                held.Add(leaving);
            else if (released >= 0 && round < 4 * theta.Count)
                held.Remove(released);
            else
                return new(step, restrictions == 0 ? null : multipliers.SubVector(0, restrictions), reduced);
        }
    }

    /// <summary>The nearest point that meets the constraints, in the metric of a search; null if Newton's method finds none.</summary>
    public Vector? Restore(Vector theta, Matrix inverse)
    {
        theta = Clamp(theta);
        for (int iteration = 0; Restriction is not null; iteration++)
        {
            Vector violation = Restriction.Values(theta),
                size =
                    Restriction.Jacobian(theta).PointwiseAbs()
                    * (theta.PointwiseAbs() + 1e-9 * inverse.Diagonal().PointwiseAbs().PointwiseSqrt());
            if (Enumerable.Range(0, violation.Count).All(r => Math.Abs(violation[r]) <= 1e-13 * size[r]))
                break;
            Vector step = Step(theta, Vector.Build.Dense(theta.Count), inverse, restore: true).Step;
            double Distance(Vector point) => Restriction.Values(point).PointwiseDivide(size + 1e-300).L2Norm();
            double stride = 1;
            while (!(Distance(Clamp(theta + stride * step)) < Distance(theta)) && stride > 1e-9)
                stride /= 2;
            if (stride <= 1e-9 || iteration == MostRestoringSteps)
                return Distance(theta) < 1e-9 ? theta : null;
            theta = Clamp(theta + stride * step);
        }

        return theta;
    }
}

/// <param name="Step">The change in θ.</param>
/// <param name="Multipliers">Of the restrictions.</param>
/// <param name="ReducedInverse">The inverse curvature within the directions that remain free.</param>
internal sealed record ConstrainedStep(Vector Step, Vector? Multipliers, Matrix ReducedInverse);
