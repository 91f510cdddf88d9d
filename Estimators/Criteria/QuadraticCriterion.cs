using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Criteria;

/// <summary>½ g(θ)'Ω g(θ). For a linear model one pass over the pairs serves every θ.</summary>
internal sealed class QuadraticCriterion(BoundModel model, Weighting weighting, Precision precision) : ICriterion
{
    // ΩG at the last θ that was asked for. For a linear model it is the same at every θ.
    private Weighted? _jacobian;

    // For a linear model, Ωg at one θ.
    private Weighted? _anchor;

    public BoundModel Model => model;

    public Weighting Weighting => weighting;

    /// <summary>The row multipliers of a bootstrap draw.</summary>
    public Func<int, double[]>? Multipliers { get; set; }

    public bool IsSmooth => model.IsSmooth;

    public Resolution Resolution => Resolution.Of(precision);

    /// <summary>Whether moments are small enough that no sum of their products overflows.</summary>
    public static bool CanSquare(double[][] moments) => Columns.SumOfSquares(moments) < 1e250;

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials)
    {
        Evaluation[] replies = new Evaluation[trials.Count];
        List<Pending> finite = [];
        for (int t = 0; t < trials.Count; t++)
        {
            Trial trial = trials[t];
            double[]? multipliers = trial.Draw < 0 ? null : Multipliers!(trial.Draw);
            double[][] moments = Scaled(model.Moments(trial.Theta), multipliers);
            replies[t] = Evaluation.Undefined(model.ParameterCount);
            if (CanSquare(moments))
                finite.Add(new(t, trial, moments, multipliers));
        }

        // All the trials share one pass over the pairs, and a linear model's search needs none after its first.
        bool isKnown = model.IsLinear && trials.All(trial => trial.Draw < 0 && trial.NeedsGradient);
        double[][] weighted = isKnown
            ? [.. finite.SelectMany(pending => WeightedMoments(pending.Trial.Theta))]
            : weighting.Apply([.. finite.SelectMany(pending => pending.Moments)]);
        for (int k = 0; k < finite.Count; k++)
            replies[finite[k].Place] = Reply(finite[k], weighted.Field(k, model.MomentCount));
        return replies;
    }

    /// <summary>
    /// G'ΩG, the Hessian but for a term that vanishes under the model. Every draw takes the sample's.
    /// </summary>
    public Matrix Curvature(Trial trial) =>
        Columns.Cross(model.Jacobian(trial.Theta), WeightedJacobian(trial.Theta), model.MomentCount);

    public Matrix Hessian(Vector theta) =>
        Curvature(new(theta)) + model.SecondDerivatives(theta, WeightedMoments(theta));

    /// <summary>ΩG: the instruments that the criterion applies to the moments.</summary>
    public double[][] WeightedJacobian(Vector theta)
    {
        if (model.IsLinear)
            Anchor();
        else if (_jacobian?.Theta.Equals(theta) != true)
            _jacobian = new(theta, weighting.Apply(model.Jacobian(theta)));
        return _jacobian!.Fields;
    }

    /// <summary>Ωg.</summary>
    public double[][] WeightedMoments(Vector theta)
    {
        if (!model.IsLinear)
            return weighting.Apply(model.Moments(theta));

        // Ωg(θ) = Ωg(θ₀) + ΩG (θ − θ₀).
        Weighted anchor = Anchor();
        int q = model.MomentCount;
        double[] move = (theta - anchor.Theta).ToArray();
        double[][] weighted = new double[q][];
        for (int a = 0; a < q; a++)
        {
            double[][] slopes = [.. _jacobian!.Fields.Where((_, slot) => slot % q == a)];
            weighted[a] = Columns.Combine(anchor.Fields[a], slopes, move);
        }

        return weighted;
    }

    /// <summary>s_j = (ΩG)_j'g_j.</summary>
    public double[][] Scores(Vector theta) => Columns.RowDots(WeightedJacobian(theta), model.Moments(theta));

    /// <summary>G_j'(Ωg)_j, which a score gains where no θ meets the restriction.</summary>
    public double[][] ScoresOfMisfit(Vector theta) => Columns.RowDots(model.Jacobian(theta), WeightedMoments(theta));

    private static double[][] Scaled(double[][] field, double[]? multipliers) =>
        multipliers is null ? field : field.Times(multipliers);

    private Evaluation Reply(Pending pending, double[][] weighted)
    {
        Vector gradient = pending.Trial.NeedsGradient
            ? Columns.Project(model.Jacobian(pending.Trial.Theta), Scaled(weighted, pending.Multipliers))
            : Vector.Build.Dense(model.ParameterCount);
        double value = 0.5 * Columns.Project(pending.Moments, weighted)[0];
        return new(value, gradient, weighting.Unit(pending.Moments));
    }

    private Weighted Anchor()
    {
        if (_anchor is not null)
            return _anchor;

        Vector start = model.Start;
        double[][] both = weighting.Apply([.. model.Moments(start), .. model.Jacobian(start)]);
        _jacobian = new(start, both[model.MomentCount..]);
        _anchor = new(start, both[..model.MomentCount]);
        return _anchor;
    }

    private sealed record Weighted(Vector Theta, double[][] Fields);

    private sealed record Pending(int Place, Trial Trial, double[][] Moments, double[]? Multipliers);
}
