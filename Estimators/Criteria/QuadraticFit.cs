using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Criteria;

/// <summary>The minima of a quadratic criterion, best first. If none converged, the one entry says why.</summary>
internal sealed record QuadraticFit(QuadraticCriterion Criterion, Minimizer Minimizer, Minimum[] Minima)
{
    public Minimum Best => Minima[0];

    /// <summary>Searches from some starts. A linear model needs one Newton step, from any of them.</summary>
    public static QuadraticFit From(
        Run run,
        BoundModel model,
        Weighting weighting,
        Constraints constraints,
        IEnumerable<Vector> starts,
        int mostSteps = 200
    )
    {
        QuadraticCriterion criterion = new(model, weighting, run.Engine.Precision);
        Minimizer minimizer = new(run, criterion);
        if (
            model.IsLinear
            && new Symmetric(minimizer.Curvature(new(model.Start))) is { IsPositiveDefinite: false } bread
            && !constraints.Lower.Concat(constraints.Upper).All(double.IsFinite)
        )
        {
            // There is no minimum, so the stationary point is all that can be shown.
            Vector stationary = model.Start - bread.Inverse() * minimizer.Evaluate([new(model.Start)])[0].Gradient;
            return new(
                criterion,
                minimizer,
                [new(stationary, minimizer.Evaluate([new(stationary)])[0].Value, Ending.Converged)]
            );
        }

        // Without i = j the criterion can fall without bound where one row's g explodes. With it, it cannot.
        double Diagonal(Minimum minimum) => (weighting as KernelWeighting)?.Diagonal(model.Moments(minimum.Theta)) ?? 0;
        Minimum[] found = minimizer.Solve([
            .. starts.Select(
                (start, k) => Search.For(criterion, start, constraints, mostSteps: k == 0 ? 200 : mostSteps)
            ),
        ]);
        Minimum[] minima = Starts.Distinct(found, minimum => minimum.Value + Diagonal(minimum));
        return new(criterion, minimizer, minima.Length > 0 ? minima : [found[0]]);
    }

    /// <summary>Searches a linear model from its own start, and any other from that and from what <see cref="Pilot"/> finds.</summary>
    public static QuadraticFit Globally(Run run, BoundModel model, Weighting weighting, Constraints constraints) =>
        From(
            run,
            model,
            weighting,
            constraints,
            model.IsLinear ? [model.Start] : Pilot.Candidates(run, model, constraints),
            mostSteps: 60
        );
}
