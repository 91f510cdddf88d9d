using GpuEstim.Estimators.Figures;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>Tests and intervals that compare the criterion with and without restrictions.</summary>
/// <param name="run">The run.</param>
/// <param name="estimate">The unrestricted fit.</param>
/// <param name="minimizer">Minimises its criterion.</param>
/// <param name="bread">The criterion's curvature at the estimate.</param>
/// <param name="efficient">The variance is the inverse of that curvature, so the statistic is plain χ².</param>
internal sealed class CriterionTests(
    Run run,
    Estimate estimate,
    Minimizer minimizer,
    Matrix bread,
    bool efficient = false
)
{
    private const int MostProfileSteps = 40;
    private const double FarthestEnd = 2000;

    private readonly Matrix _inverseBread = new Symmetric(bread).Inverse();

    /// <summary>The restricted minimum, or null if its search failed.</summary>
    public Minimum? Restrict(Restriction restriction)
    {
        run.Stage($"testing {restriction.Text}");
        estimate.VarianceOf(restriction);
        Minimum restricted = minimizer.From(
            estimate.Theta,
            estimate.Constraints with
            {
                Restriction = restriction,
            },
            bread
        );
        if (restricted.Ending is Ending.Infeasible or Ending.NotFinite)
            throw new InputException(
                $"No parameter values were found that meet '{restriction.Text}' within the bounds and give a finite criterion. Check the restrictions."
            );
        if (!restricted.Converged)
            estimate.Fail($"Under '{restriction.Text}' only the Wald test is given. {restricted.Explain()}");
        else if (
            restricted.Value < estimate.Minimum.Value - 0.1 * estimate.Minimum.Unit
            && minimizer.Criterion.IsSmooth
        )
            run.Warn(
                $"The criterion is lower under '{restriction.Text}' than at the estimate, which is thus a local minimum only. Try --start at the restricted values."
            );
        return restricted.Converged ? restricted : null;
    }

    /// <summary>Twice the rise in the criterion.</summary>
    public double Distance(Minimum restricted) => Math.Max(2 * (restricted.Value - estimate.Minimum.Value), 0);

    /// <summary>The test whose statistic is <paramref name="factor"/> times <see cref="Distance"/>.</summary>
    public TestResult Test(string name, Restriction restriction, Minimum restricted, double factor = 1)
    {
        double[] weights = Weights(restriction);
        return new(
            name,
            restriction.Text,
            factor * Distance(restricted),
            Distributions.WeightedChiSquareTail(Distance(restricted), weights)
        )
        {
            DegreesOfFreedom = weights.Length,
        };
    }

    /// <summary>The values of one parameter that the test does not reject, around the estimate.</summary>
    public Interval Profile(int parameter, double level)
    {
        run.Stage($"profiling {estimate.Names[parameter]}");
        double critical = Distributions.NormalCritical((1 - level) / 2);
        return new(End(parameter, -1, critical), End(parameter, 1, critical));
    }

    /// <summary>The profile statistic, scaled to be χ²₁, across and beyond an interval.</summary>
    public Figure ProfileFigure(int parameter, Interval interval, double level)
    {
        double centre = estimate.Theta[parameter],
            reach = 3.5 * Math.Sqrt(estimate.Covariance![parameter, parameter]);
        double low = Math.Max(centre - reach, estimate.Constraints.Lower[parameter]),
            high = Math.Min(centre + reach, estimate.Constraints.Upper[parameter]);
        (double X, double Y)[] curve =
        [
            .. Enumerable
                .Range(0, 21)
                .Select(k => low + (high - low) * k / 20)
                .Select(x => (x, Math.Pow(Root(parameter, x), 2)))
                .Where(point => double.IsFinite(point.Item2)),
        ];
        return new(
            $"Profile of {estimate.Names[parameter]}",
            estimate.Names[parameter],
            "scaled criterion",
            [
                new(
                    Mark.Range,
                    $"{Wording.Number(100 * level)}% interval",
                    [Math.Max(interval.Low, low), Math.Min(interval.High, high)],
                    []
                ),
                new(Mark.Line, null, [.. curve.Select(point => point.X)], [.. curve.Select(point => point.Y)]),
                new(Mark.Level, "critical value", [], [Math.Pow(Distributions.NormalCritical((1 - level) / 2), 2)]),
            ]
        );
    }

    // The eigenvalues of (Ṙ B⁻¹Ṙ')⁻¹ Ṙ Var Ṙ'.
    private double[] Weights(Restriction restriction)
    {
        Matrix slopes = restriction.Jacobian(estimate.Theta),
            root = new Symmetric((slopes * _inverseBread).TransposeAndMultiply(slopes)).InverseRoot();
        return efficient
            ? Columns.Constant(slopes.RowCount, 1)
            :
            [
                .. new Symmetric(
                    root.TransposeThisAndMultiply(estimate.VarianceOf(restriction) * root),
                    scaled: false
                ).Eigenvalues,
            ];
    }

    // The root of the scaled statistic is nearly linear in the parameter, which suits the secant method.
    private double Root(int parameter, double value)
    {
        Restriction fixing = Restriction.Fixing(parameter, value);
        Minimum restricted = minimizer.From(estimate.Theta, estimate.Constraints with { Restriction = fixing }, bread);
        if (!restricted.Converged && double.IsFinite(restricted.Value))
            run.Warn(
                $"A search along the profile of '{estimate.Names[parameter]}' did not converge, so its interval may be too narrow."
            );
        return Math.Sqrt(Distance(restricted) / Weights(fixing)[0]);
    }

    private double End(int parameter, int side, double critical)
    {
        double centre = estimate.Theta[parameter],
            error = Math.Sqrt(estimate.Covariance![parameter, parameter]);
        double bound = side < 0 ? estimate.Constraints.Lower[parameter] : estimate.Constraints.Upper[parameter],
            room = Math.Abs(bound - centre) / error;
        double inside = 0,
            outside = double.PositiveInfinity,
            last = 0,
            lastRoot = 0,
            next = Math.Min(critical, room),
            tolerance = minimizer.Criterion.IsSmooth ? 1e-6 : 0.02;
        for (int step = 0; step < MostProfileSteps && outside - inside > tolerance; step++)
        {
            double root = Root(parameter, next == room ? bound : centre + side * next * error);
            if (Math.Abs(root - critical) < tolerance)
                break;
            (inside, outside) = root < critical ? (next, outside) : (inside, next);
            if (inside >= Math.Min(room, FarthestEnd))
            {
                run.Warn(
                    $"The profile interval of '{estimate.Names[parameter]}' {(inside >= room ? "ends at a bound" : "is unbounded")}."
                );
                return bound;
            }

            double secant = next + (critical - root) * (next - last) / (root - lastRoot),
                limit = Math.Min(outside, 4 * inside + 2 * critical);
            (last, lastRoot, next) = (
                next,
                root,
                Math.Min(
                    secant > inside && secant < limit ? secant
                        : double.IsFinite(outside) ? 0.5 * (inside + outside)
                        : limit,
                    room
                )
            );
        }

        return centre + side * next * error;
    }
}
