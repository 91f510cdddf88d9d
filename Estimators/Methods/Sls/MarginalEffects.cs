using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// Average marginal effects from a local linear link, which unlike a local mean does not flatten slopes. Their
/// variance adds three influences of a row: its own effect, its error through the link, and its error through θ.
/// </summary>
internal sealed class MarginalEffects
{
    // Large errors of several coefficients can cancel in an effect, so a step in θ is small beside the index too.
    private const double StepInErrors = 0.1;
    private const double StepInSpreads = 1e-3;
    private const double LeastStep = 1e-300;

    private readonly IndexProblem _problem;
    private readonly Vector _theta;
    private readonly LinkFunction _link;
    private readonly Effect[] _effects;

    /// <param name="problem">The model and its rows.</param>
    /// <param name="theta">The estimate.</param>
    /// <param name="weights">W.</param>
    /// <param name="share">The link's bandwidth, over the index's standard deviation.</param>
    public MarginalEffects(IndexProblem problem, Vector theta, double[] weights, double share)
    {
        double[] index = problem.Index.Values(theta);
        _problem = problem;
        _theta = theta;
        _link = new(index, problem.Outcome.Values, weights, Kernel.Gaussian, share * index.StandardDeviation());
        _effects = [.. problem.Index.Variables.SelectMany(variable => Effect.Of(problem.Index, variable))];
    }

    private int Rows => _link.Index.Length;

    /// <param name="influence">Each row's influence on θ.</param>
    /// <param name="covariance">That of θ.</param>
    public Coefficient[] Estimate(double[][] influence, Matrix covariance)
    {
        (double[] estimates, double[][] terms) = WithThetaKnown();
        for (int k = 0; k < _theta.Count; k++)
        {
            double step = StepIn(k, Math.Sqrt(covariance[k, k]));
            if (AveragesAt(BoundModel.Moved(_theta, k, step)) is not { } moved)
                return [];
            for (int e = 0; e < _effects.Length; e++)
                terms[e].Add((moved[e] - estimates[e]) / step, influence[k]);
        }

        List<Coefficient> found = [];
        for (int e = 0; e < _effects.Length; e++)
        {
            double variance = _problem.Dependence.Variance([terms[e]])[0, 0];
            if (double.IsFinite(estimates[e] + variance))
                found.Add(
                    Reference.Normal.Coefficient(_effects[e].Name, estimates[e], variance, _problem.Settings.Level)
                );
        }

        return [.. found];
    }

    // The estimates, and each row's influence on them through its own effect and through the link.
    private (double[] Estimates, double[][] Terms) WithThetaKnown()
    {
        LocalLine line = new(_problem.Run, _link);
        double[] residuals = Columns.Combine(_link.Outcome, [line.Level], [-1]);
        double[] estimates = new double[_effects.Length];
        double[][] terms = new double[_effects.Length][];
        for (int e = 0; e < _effects.Length; e++)
        {
            RowEffects rows = RowEffectsOf(_effects[e], _theta, _link, line);
            double average = rows.Values.Average();
            double[] loadings = rows.Loadings();
            estimates[e] = average;
            terms[e] = Columns.Of(Rows, i => (rows.Values[i] - average) / Rows + loadings[i] * residuals[i]);
        }

        return (estimates, terms);
    }

    private double StepIn(int parameter, double error)
    {
        double[] move = _problem.Index.Slopes(_theta)[parameter];
        double besideIndex = StepInSpreads * _link.Index.StandardDeviation() / move.StandardDeviation();
        return Math.Max(Math.Min(StepInErrors * error, besideIndex), LeastStep);
    }

    // The estimates at another θ, or null if the index is not finite there.
    private double[]? AveragesAt(Vector theta)
    {
        double[] index = _problem.Index.Values(theta);
        if (Columns.FirstNonFinite(index) >= 0)
            return null;

        double bandwidth = _link.Bandwidth * index.StandardDeviation() / _link.Index.StandardDeviation();
        LinkFunction link = new(index, _link.Outcome, _link.Weights, _link.Kernel, bandwidth);
        LocalLine line = new(_problem.Run, link);
        return Array.ConvertAll(_effects, effect => RowEffectsOf(effect, theta, link, line).Values.Average());
    }

    private RowEffects RowEffectsOf(Effect effect, Vector theta, LinkFunction link, LocalLine line)
    {
        int n = Rows;
        double[] before = effect.Before.Values(theta);
        double[] after = effect.After.Values(theta);
        if (effect.Steps is { } steps)
        {
            double[] slopes = Columns.Of(n, i => (after[i] - before[i]) / steps[i]);
            return new(slopes.Times(line.Slope), () => line.LoadingsOfSlopes(slopes.Times(1.0 / n)));
        }

        if (Columns.FirstNonFinite(before, after) >= 0)
            return new(Columns.Constant(n, double.NaN), () => new double[n]);

        LocalLine shifted = new(_problem.Run, link, [.. before, .. after]);
        double[] changes = Columns.Of(n, i => shifted.Level[n + i] - shifted.Level[i]);
        return new(changes, () => shifted.LoadingsOfLevels(Columns.Of(2 * n, k => (k < n ? -1.0 : 1.0) / n)));
    }

    /// <param name="Values">The effect in each row.</param>
    /// <param name="Loadings">Computes the weight that their average puts on each y.</param>
    private sealed record RowEffects(double[] Values, Func<double[]> Loadings);
}
