using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Criteria;

/// <summary>The minima of a quadratic criterion, best first. If none converged, the one entry says why.</summary>
internal sealed record QuadraticFit(QuadraticCriterion Criterion, Minimizer Minimizer, Minimum[] Minima)
{
    /// <summary>For a search that is one of many, and may be given up.</summary>
    public const int FewSteps = 60;

    private const int ManySteps = 200;

    public Minimum Best => Minima[0];

    /// <summary>Searches from some starts. A linear model needs one Newton step, from any of them.</summary>
    /// <param name="run">The run.</param>
    /// <param name="model">Gives g.</param>
    /// <param name="weighting">Ω.</param>
    /// <param name="constraints">The bounds.</param>
    /// <param name="starts">The most promising first.</param>
    /// <param name="mostSteps">For each start after the first.</param>
    public static QuadraticFit From(
        Run run,
        BoundModel model,
        Weighting weighting,
        Constraints constraints,
        IEnumerable<Vector> starts,
        int mostSteps = ManySteps
    )
    {
        QuadraticCriterion criterion = new(model, weighting, run.Engine.Precision);
        Minimizer minimizer = new(run, criterion);
        if (model.IsLinear && Saddle(minimizer, model.Start, constraints) is { } saddle)
            return new(criterion, minimizer, [saddle]);

        List<Search> searches = [];
        foreach (Vector start in starts)
            searches.Add(
                Search.For(criterion, start, constraints, mostSteps: searches.Count == 0 ? ManySteps : mostSteps)
            );
        Minimum[] found = minimizer.Solve(searches);

        // Without i = j the criterion can fall without bound where one row's g explodes. With it, it cannot.
        double Diagonal(Minimum minimum) => (weighting as KernelWeighting)?.Diagonal(model.Moments(minimum.Theta)) ?? 0;
        Minimum[] minima = Starts.Distinct(found, minimum => minimum.Value + Diagonal(minimum));
        return new(criterion, minimizer, minima.Length > 0 ? minima : [found[0]]);
    }

    /// <summary>
    /// Searches from the model's start, and if it is not linear, from what <see cref="Pilot"/> finds too.
    /// </summary>
    public static QuadraticFit Globally(Run run, BoundModel model, Weighting weighting, Constraints constraints) =>
        From(run, model, weighting, constraints, Pilot.StartsOf(run, model, constraints), FewSteps);

    // Where a quadratic has no minimum, its stationary point is all that can be shown.
    private static Minimum? Saddle(Minimizer minimizer, Vector start, Constraints constraints)
    {
        Symmetric bread = new(minimizer.Curvature(new(start)));
        bool isBoxed = Array.TrueForAll([.. constraints.Lower, .. constraints.Upper], double.IsFinite);
        if (bread.IsPositiveDefinite || isBoxed)
            return null;

        Vector gradient = minimizer.Evaluate([new(start)])[0].Gradient;
        Vector stationary = start - bread.Inverse() * gradient;
        double value = minimizer.Evaluate([new(stationary)])[0].Value;
        return new(stationary, value, Ending.Converged);
    }
}
