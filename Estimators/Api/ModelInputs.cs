namespace GpuEstim.Estimators.Api;

/// <summary>The ways in which a front end lets the user state a model.</summary>
internal sealed record ModelInputs
{
    /// <summary>A formula, or the outcome alone beside <see cref="Index"/>. Front ends take it by position.</summary>
    public string? Formula { get; init; }

    [Option(
        "controls",
        "TERMS",
        "Exogenous controls, as in \"c1 + c2\". They enter linearly and are not smoothed over."
    )]
    public string? Controls { get; init; }

    [Option("absorb", "COLUMNS", "Fixed effects to absorb; a^b absorbs the pairs.")]
    public IReadOnlyList<string> Absorb { get; init; } = [];

    [Option("moment", "EXPR", "A moment in columns and parameters, in place of a formula. Repeat for more.")]
    public IReadOnlyList<string> Moments { get; init; } = [];

    [Option("given", "COLUMNS", "The conditioning variables of the moments.")]
    public IReadOnlyList<string> Given { get; init; } = [];

    [Option("index", "EXPR", "A general index. The model argument is then the outcome alone.")]
    public string? Index { get; init; }

    /// <param name="estimator">Its options name the parameters of moments and of an index.</param>
    public Model ToModel(Estimator estimator)
    {
        if (Moments.Count > 0)
            return MomentModel(estimator);

        Require.That(Formula is not null, "missing_option", $"There is no model. Give a formula.");
        if (Index is not null)
            return IndexModel(Formula, Index, estimator);

        Require.That(
            Given.Count == 0,
            "option_conflict",
            $"[[Given]] goes with [[Model.Moments]]. In a formula, the conditioning variables follow a |."
        );
        return Model.Formula(Formula, Controls, Absorb);
    }

    private Model MomentModel(Estimator estimator)
    {
        Require.That(Formula is null, "option_conflict", $"Give either a formula or [[Model.Moments]], not both.");
        Require.That(
            Controls is null,
            "option_conflict",
            $"[[Controls]] removes linear terms from a formula's outcome and regressors, and [[Model.Moments]] has "
                + $"neither. Write each control into the moment with a parameter of its own, as in y - a - b*x - g*c, "
                + $"and add it to [[Given]]. If the model is linear, write it as a formula: y ~ c | x ~ z."
        );
        Require.That(
            Absorb.Count == 0,
            "option_conflict",
            $"[[Absorb]] removes group means from a formula's outcome and regressors, and [[Model.Moments]] has "
                + $"neither. Write a moment from which the effects cancel, such as a difference. If the model is "
                + $"linear, write it as a formula: y ~ 1 | group | x ~ z."
        );
        return Model.Moments(Moments, Given, Parameters(estimator));
    }

    private static Model IndexModel(string formula, string index, Estimator estimator)
    {
        string outcome = formula.Split('~')[0];
        return Model.Index(outcome, index, Parameters(estimator));
    }

    /// <summary>Each name that is given a value, with the first value that it is given.</summary>
    public static List<(string Name, double Value)> Parameters(Estimator estimator)
    {
        List<(string Name, double Value)> parameters = [];
        HashSet<string> names = [];
        void Add(string name, double value)
        {
            if (names.Add(name))
                parameters.Add((name, value));
        }

        foreach ((string name, double value) in estimator.Start)
            Add(name, value);
        if (estimator is PointEstimator { At: { } point })
        {
            foreach ((string name, double value) in point)
                Add(name, value);
        }

        if (estimator is WeakIv { Parameter: { } tested, Null: { } underNull })
            Add(tested, underNull);
        return parameters;
    }
}
