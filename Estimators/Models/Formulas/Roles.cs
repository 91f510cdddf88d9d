namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The terms of a formula by the role that they play, however it was spelled.</summary>
/// <param name="Controls">With the intercept, unless it is removed.</param>
/// <param name="Regressors">Those of interest, or in a two-part formula the endogenous ones.</param>
/// <param name="Instruments">The excluded ones.</param>
internal sealed record Roles(Term[] Controls, Term[] Regressors, Term[] Instruments)
{
    /// <summary>The controls of a two-part formula are the regressors that the conditioning variables fix.</summary>
    public static Roles OfTwoParts(Formula formula, Table table, IReadOnlyList<string> exact)
    {
        if (formula.Given is null)
            return new(formula.Regressors, Regressors: [], Instruments: []);

        KnownValues known = new(formula.Given, table, exact);
        bool spansIntercept = Array.Exists(formula.Given, term => SpansIntercept(term, table));
        bool IsControl(Term term) => term.IsIntercept ? spansIntercept : known.Determines(term);
        Term[] controls = Array.FindAll(formula.Regressors, IsControl);
        Term[] endogenous = Array.FindAll(formula.Regressors, term => !term.IsAmong(controls));
        Term[] excluded = Array.FindAll(formula.Given, term => !term.IsAmong(controls));
        return new(controls, endogenous, excluded);
    }

    /// <summary>The roles in a model with controls, where the intercept is a control or nothing.</summary>
    /// <param name="formula">In any spelling.</param>
    /// <param name="added">Controls given apart from the formula, with the intercept unless they remove it.</param>
    /// <param name="table">Resolves the names.</param>
    /// <param name="exact">Columns that count as given.</param>
    public static Roles WithControls(Formula formula, Term[] added, Table table, IReadOnlyList<string> exact)
    {
        Roles written = AsWritten(formula, table, exact);
        bool hasIntercept = Term.Intercept.IsAmong(formula.Controls ?? formula.Regressors);
        hasIntercept &= Term.Intercept.IsAmong(added);

        IEnumerable<Term> others = WithoutIntercept([.. written.Controls, .. added]).DistinctBy(term => term.Key);
        List<Term> controls = [.. others.OrderBy(term => term.Variables.Length)];
        if (hasIntercept || formula.Effects.Length > 0)
            controls.Insert(0, Term.Intercept);

        Roles roles = new([.. controls], WithoutIntercept(written.Regressors), WithoutIntercept(written.Instruments));
        roles.RequireOneRoleEach(table);
        return roles;
    }

    /// <summary>These roles in fixest's spelling.</summary>
    public string Written(Variable outcome)
    {
        List<string> controls = [.. WithoutIntercept(Controls).Select(term => term.Typed)];
        if (!Term.Intercept.IsAmong(Controls))
            controls.Insert(0, "0");
        string regressors = string.Join(" + ", WithoutIntercept(Regressors).Select(term => term.Typed));
        string instruments = string.Join(" + ", WithoutIntercept(Instruments).Select(term => term.Typed));
        return $"{outcome.Typed} ~ {string.Join(" + ", controls)} | {regressors} ~ {instruments}";
    }

    /// <summary>Whether each role has a term besides the intercept, and the intercept is not instrumented.</summary>
    public bool AreAllFilled() =>
        !Term.Intercept.IsAmong(Regressors)
        && WithoutIntercept(Controls).Length > 0
        && WithoutIntercept(Regressors).Length > 0
        && WithoutIntercept(Instruments).Length > 0;

    // Without an intercept, the dummies of a factor add up to one.
    private static bool SpansIntercept(Term term, Table table) =>
        Array.TrueForAll(term.Variables, variable => Expansion.HasLevels(variable, table) && !variable.AlwaysDropsBase);

    private static Term[] WithoutIntercept(Term[] terms) => Array.FindAll(terms, term => !term.IsIntercept);

    private static Roles AsWritten(Formula formula, Table table, IReadOnlyList<string> exact)
    {
        if (formula.Controls is not null)
            return new(formula.Controls, formula.Regressors, formula.Given!);
        if (formula.Given is null)
            return new(Controls: [], formula.Regressors, Instruments: []);

        Roles roles = OfTwoParts(formula, table, exact);
        Require.That(
            !Term.Intercept.IsAmong(roles.Regressors),
            "invalid_model",
            $"In a model with controls the intercept is a control, so it cannot leave the instruments alone. "
                + $"Remove it on both sides of the |, or on neither."
        );
        Require.That(
            WithoutIntercept(roles.Regressors).Length == 0 || WithoutIntercept(roles.Instruments).Length > 0,
            "invalid_model",
            $"Everything after the | is a control, so no instrument is left. "
                + $"Add one there, or remove the | and what follows it."
        );
        return roles;
    }

    private void RequireOneRoleEach(Table table)
    {
        Require.That(
            Regressors.Length > 0,
            "invalid_model",
            $"The model has controls and no other regressor. Write y ~ controls | x ~ z, "
                + $"or without instruments y ~ x, with the rest in [[Controls]] and [[Absorb]]."
        );

        // Names match in any letter case, so terms are compared by the columns that they stand for.
        string Identity(Term term) =>
            new Term(Array.ConvertAll(term.Variables, variable => variable.Resolved(table))).Key;
        HashSet<string> controls = [.. Controls.Select(Identity)];
        if (Array.Find(Regressors, term => controls.Contains(Identity(term))) is { } regressor)
        {
            throw new InputException(
                "invalid_model",
                $"'{regressor.Label}' is both a control and a regressor. Write it once: "
                    + $"remove it from the controls if you study its effect, or else from the regressors."
            );
        }

        if (Array.Find(Instruments, term => controls.Contains(Identity(term))) is { } instrument)
        {
            throw new InputException(
                "invalid_model",
                $"'{instrument.Label}' is both a control and an instrument. Controls are not repeated in this form: "
                    + $"remove it from the instruments, or from the controls if it has no effect of its own."
            );
        }
    }
}
