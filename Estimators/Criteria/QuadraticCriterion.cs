using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Criteria;

/// <summary>½ g(θ)'Ω g(θ). For a linear model one pass over the pairs serves every θ.</summary>
internal sealed class QuadraticCriterion(BoundModel model, Weighting weighting, Precision precision) : ICriterion
{
    private (Vector Theta, double[][] Fields)? _weightedJacobian;
    private (Vector Theta, double[][] Moments)? _anchor;

    public BoundModel Model => model;

    public Weighting Weighting => weighting;

    /// <summary>The row multipliers of a bootstrap draw.</summary>
    public Func<int, double[]>? Multipliers { get; set; }

    public bool IsSmooth => model.IsSmooth;

    public Resolution Resolution => Resolution.Of(precision);

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials)
    {
        double[]?[] multipliers = [.. trials.Select(trial => trial.Draw < 0 ? null : Multipliers!(trial.Draw))];
        double[][][] moments = [.. trials.Select((trial, t) => Scaled(model.Moments(trial.Theta), multipliers[t]))];
        int[] finite = [.. Enumerable.Range(0, trials.Count).Where(t => Columns.SumOfSquares(moments[t]) < 1e250)];
        double[][] weighted =
            model.IsLinear && trials.All(trial => trial.Draw < 0 && trial.NeedsGradient)
                ? [.. finite.SelectMany(t => WeightedMoments(trials[t].Theta))]
                : weighting.Apply([.. finite.SelectMany(t => moments[t])]);

        Evaluation[] replies = [.. trials.Select(_ => Evaluation.Undefined(model.ParameterCount))];
        for (int place = 0; place < finite.Length; place++)
        {
            int t = finite[place];
            double[][] field = weighted.Field(place, model.MomentCount);
            Vector gradient = trials[t].NeedsGradient
                ? Columns.Project(model.Jacobian(trials[t].Theta), Scaled(field, multipliers[t]))
                : replies[t].Gradient;
            replies[t] = new(0.5 * Columns.Project(moments[t], field)[0], gradient, weighting.Unit(moments[t]));
        }

        return replies;
    }

    /// <summary>G'ΩG, the Hessian but for a term that vanishes under the model. Every draw takes the sample's.</summary>
    public Matrix Curvature(Trial trial) =>
        Columns.Cross(model.Jacobian(trial.Theta), WeightedJacobian(trial.Theta), model.MomentCount);

    /// <summary>ΩG.</summary>
    public double[][] WeightedJacobian(Vector theta)
    {
        if (model.IsLinear)
            WeightedMoments(theta);
        else if (_weightedJacobian?.Theta.Equals(theta) != true)
            _weightedJacobian = (theta, weighting.Apply(model.Jacobian(theta)));
        return _weightedJacobian!.Value.Fields;
    }

    /// <summary>Ωg.</summary>
    public double[][] WeightedMoments(Vector theta)
    {
        int q = model.MomentCount;
        if (!model.IsLinear)
            return weighting.Apply(model.Moments(theta));
        if (_anchor is null)
        {
            double[][] both = weighting.Apply([.. model.Moments(model.Start), .. model.Jacobian(model.Start)]);
            (_anchor, _weightedJacobian) = ((model.Start, both[..q]), (model.Start, both[q..]));
        }

        double[] move = (theta - _anchor.Value.Theta).ToArray();
        return
        [
            .. _anchor.Value.Moments.Select(
                (column, a) =>
                    Columns.Combine(
                        column,
                        [.. _weightedJacobian!.Value.Fields.Where((_, slot) => slot % q == a)],
                        move
                    )
            ),
        ];
    }

    public Matrix Hessian(Vector theta) =>
        Curvature(new(theta)) + model.SecondDerivatives(theta, WeightedMoments(theta));

    /// <summary>s_j = (ΩG)_j'g_j, and under misspecification also G_j'(Ωg)_j.</summary>
    public double[][] Scores(Vector theta, bool misspecified = false)
    {
        double[][] scores = Columns.RowDots(WeightedJacobian(theta), model.Moments(theta));
        return misspecified
            ?
            [
                .. scores.Zip(Columns.RowDots(model.Jacobian(theta), WeightedMoments(theta)), (score, more) =>
                    score.Add(1, more)
                ),
            ]
            : scores;
    }

    private static double[][] Scaled(double[][] field, double[]? multipliers) =>
        multipliers is null ? field : field.Times(multipliers);
}
