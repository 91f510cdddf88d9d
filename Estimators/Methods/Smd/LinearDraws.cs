using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// For a linear model each draw's criterion is a quadratic in θ. One kernel sum gives those of a batch.
/// </summary>
internal sealed class LinearDraws : ICriterion
{
    private readonly Dictionary<int, Parabola> _draws = [];
    private readonly Minimum _centre;

    public LinearDraws(Problem problem, QuadraticFit fit, int[] batch)
    {
        QuadraticCriterion criterion = fit.Criterion;
        _centre = fit.Best;
        Resolution = criterion.Resolution;

        double[][] g = criterion.Model.Moments(_centre.Theta);
        double[][] jacobian = criterion.Model.Jacobian(_centre.Theta);
        double[][] multipliers = Array.ConvertAll(batch, draw => criterion.Multipliers!(draw));
        double[][] jacobians = [.. multipliers.SelectMany(drawn => problem.Redraw(jacobian, drawn))];
        double[][] weighted = criterion.Weighting.Apply(jacobians);

        for (int d = 0; d < batch.Length; d++)
        {
            double[][] instruments = weighted.Field(d, jacobian.Length);
            Vector gradient = Columns.Project(instruments, problem.Redraw(g, multipliers[d]));
            Matrix hessian = Columns.Cross(jacobians.Field(d, jacobian.Length), instruments, g.Length);
            _draws[batch[d]] = new(gradient, hessian, new Symmetric(hessian).IsPositiveDefinite);
        }
    }

    public bool IsSmooth => true;

    public Resolution Resolution { get; }

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) => [.. trials.Select(Evaluate)];

    public Matrix Curvature(Trial trial) => _draws[trial.Draw].Hessian;

    // Values are taken from the draw's own at the sample's minimum.
    private Evaluation Evaluate(Trial trial)
    {
        Parabola parabola = _draws[trial.Draw];
        if (!parabola.HasMinimum)
            return Evaluation.Undefined(trial.Theta.Count);

        Vector move = trial.Theta - _centre.Theta;
        Vector bend = parabola.Hessian * move;
        return new(move * (parabola.Gradient + 0.5 * bend), parabola.Gradient + bend, _centre.Unit);
    }

    private sealed record Parabola(Vector Gradient, Matrix Hessian, bool HasMinimum);
}
