using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>The weighted bootstrap of a quadratic criterion: each draw multiplies g_i by a random weight and minimises again.</summary>
internal sealed class SmdBootstrap(Run run, QuadraticFit fit, Constraints constraints, Resampling resampling)
{
    private BoundModel Model => fit.Criterion.Model;

    /// <summary>For each draw: its estimates, then its distance statistic for each restriction.</summary>
    public double[][] Draw((Restriction Restriction, Minimum Minimum)[] tested)
    {
        (Constraints Constraints, Vector Start)[] problems =
        [
            (constraints, fit.Best.Theta),
            .. tested.Select(pair => (constraints with { Restriction = pair.Restriction }, pair.Minimum.Theta)),
        ];
        Matrix curvature = fit.Criterion.Curvature(new(fit.Best.Theta));
        fit.Criterion.Multipliers = resampling.Weights;
        return resampling.Collect(
            Model.MomentCount * (Model.IsLinear ? Model.ParameterCount : 2 * problems.Length),
            batch =>
            {
                ICriterion criterion = Model.IsLinear ? new LinearDraws(fit.Criterion, fit.Best, batch) : fit.Criterion;
                Minimizer minimizer = new(run, criterion);
                (int Draw, Constraints Constraints, Vector Start)[] jobs =
                [
                    .. batch.SelectMany(draw => problems.Select(problem => (draw, problem.Constraints, problem.Start))),
                ];
                Minimum[] minima = minimizer.Solve([
                    .. jobs.Select(job =>
                        Search.For(
                            criterion,
                            job.Start,
                            job.Constraints,
                            Model.IsLinear ? null : curvature,
                            job.Draw,
                            mostSteps: 60
                        )
                    ),
                ]);

                // Each search is recentred on the draw's criterion at the sample's own minimum, so the statistic mimics the null even when it is false.
                Evaluation[] origins =
                    tested.Length == 0
                        ? []
                        : minimizer.Evaluate([
                            .. jobs.Select(job => new Trial(job.Start, job.Draw, NeedsGradient: false)),
                        ]);
                return batch.Select(
                    (_, d) =>
                    {
                        int first = d * problems.Length;
                        double Fall(int problem) =>
                            minima[first + problem].Converged
                                ? minima[first + problem].Value - origins[first + problem].Value
                                : double.NaN;
                        return minima[first]
                            .Theta.Select(value => minima[first].Converged ? value : double.NaN)
                            .Concat(tested.Select((_, t) => 2 * (Fall(t + 1) - Fall(0))))
                            .ToArray();
                    }
                );
            }
        );
    }

    /// <summary>For a linear model each draw's criterion is a quadratic in θ, and one kernel sum gives those of a whole batch.</summary>
    private sealed class LinearDraws : ICriterion
    {
        private readonly Dictionary<int, (Vector Gradient, Matrix Hessian, bool HasMinimum)> _draws = [];
        private readonly Minimum _centre;

        public LinearDraws(QuadraticCriterion criterion, Minimum centre, int[] batch)
        {
            (_centre, Resolution) = (centre, criterion.Resolution);
            double[][] g = criterion.Model.Moments(centre.Theta),
                jacobian = criterion.Model.Jacobian(centre.Theta);
            double[][] weights = Array.ConvertAll(batch, draw => criterion.Multipliers!(draw));
            double[][] scaled = [.. weights.SelectMany(jacobian.Times)],
                weighted = criterion.Weighting.Apply(scaled);
            foreach ((int d, int draw) in batch.Index())
            {
                Matrix hessian = Columns.Cross(
                    scaled.Field(d, jacobian.Length),
                    weighted.Field(d, jacobian.Length),
                    g.Length
                );
                _draws[draw] = (
                    Columns.Project(weighted.Field(d, jacobian.Length), g.Times(weights[d])),
                    hessian,
                    new Symmetric(hessian).IsPositiveDefinite
                );
            }
        }

        public bool IsSmooth => true;

        public Resolution Resolution { get; }

        public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) =>
            [
                .. trials.Select(trial =>
                {
                    (Vector gradient, Matrix hessian, bool hasMinimum) = _draws[trial.Draw];
                    Vector move = trial.Theta - _centre.Theta,
                        bend = hessian * move;
                    return hasMinimum
                        ? new(move * (gradient + 0.5 * bend), gradient + bend, _centre.Unit)
                        : Evaluation.Undefined(move.Count);
                }),
            ];

        public Matrix Curvature(Trial trial) => _draws[trial.Draw].Hessian;
    }
}
