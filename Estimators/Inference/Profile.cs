using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Inference;

/// <summary>Profile intervals: the values of one parameter that the criterion's own test does not reject.</summary>
internal sealed class Profile(Run run, CriterionTests tests, double level)
{
    private const int UsualSteps = 3;
    private const int MostSteps = 40;

    // In standard errors. An interval that reaches further counts as unbounded.
    private const double FarthestEnd = 2000;

    private readonly double _critical = tests.Estimate.Reference.Critical(level);

    private Estimate Estimate => tests.Estimate;

    /// <summary>The stage of all the intervals, for a fit's plan.</summary>
    /// <param name="parameters">How many there are.</param>
    /// <param name="search">The evaluations of one search.</param>
    /// <param name="evaluation">The cost of one.</param>
    public static PlannedStage Planned(int parameters, double search, double evaluation)
    {
        // With a single parameter, fixing it leaves nothing to search for.
        double perValue = parameters == 1 ? 1 : search;
        double steps = 2 * parameters * UsualSteps * perValue;
        return new("profiling", steps, evaluation) { Remedy = $"use [[Intervals = IntervalKind.Wald]]" };
    }

    /// <summary>The coefficients with profile intervals. Controls are not in the criterion, and keep Wald's.</summary>
    public Coefficient[] Coefficients()
    {
        Coefficient[] coefficients = Estimate.Coefficients(level);
        int[] parameters = [.. Enumerable.Range(0, Estimate.Theta.Count)];
        foreach (int k in run.Round(parameters))
            coefficients[k] = coefficients[k] with { Interval = IntervalOf(k) };
        if (coefficients.Length > Estimate.Theta.Count)
            run.Note($"The controls are not in the criterion, so their intervals are Wald's.");
        return coefficients;
    }

    public Interval IntervalOf(int parameter)
    {
        run.Stage($"profiling {Estimate.Names[parameter]}");
        double low = End(parameter, side: -1);
        double high = End(parameter, side: 1);
        return new(low, high);
    }

    // Distances are in standard errors from the estimate. The root of the statistic is nearly linear in them, which
    // suits the secant method; the bracket from inside to outside guards it.
    private double End(int parameter, int side)
    {
        double centre = Estimate.Theta[parameter];
        double error = Math.Sqrt(Estimate.Covariance![parameter, parameter]);
        double bound = side < 0 ? Estimate.Constraints.Lower[parameter] : Estimate.Constraints.Upper[parameter];
        double room = Math.Abs(bound - centre) / error;
        double tolerance = tests.IsSmooth ? 1e-6 : 0.02;

        double inside = 0;
        double outside = double.PositiveInfinity;
        double last = 0;
        double lastRoot = 0;
        double next = Math.Min(_critical, room);
        for (int step = 0; step < MostSteps && outside - inside > tolerance; step++)
        {
            double value = next == room ? bound : centre + side * next * error;
            double root = tests.Root(parameter, value);
            if (Math.Abs(root - _critical) < tolerance)
                break;

            if (root < _critical)
                inside = next;
            else
                outside = next;
            if (inside >= Math.Min(room, FarthestEnd))
            {
                string fate = inside >= room ? "ends at a bound" : "is unbounded";
                run.Warn("profile_open", $"The profile interval of '{Estimate.Names[parameter]}' {fate}.");
                return bound;
            }

            double secant = next + (_critical - root) * (next - last) / (root - lastRoot);
            last = next;
            lastRoot = root;
            next = Math.Min(Guarded(secant, inside, outside), room);
        }

        return centre + side * next * error;
    }

    // The secant step if it stays in the bracket; otherwise a bisection, or a long step while there is no far end.
    private double Guarded(double secant, double inside, double outside)
    {
        double limit = Math.Min(outside, 4 * inside + 2 * _critical);
        if (secant > inside && secant < limit)
            return secant;
        return double.IsFinite(outside) ? 0.5 * (inside + outside) : limit;
    }
}
