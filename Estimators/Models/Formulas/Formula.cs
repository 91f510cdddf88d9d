namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>A formula's terms, by the part that they stand in.</summary>
/// <param name="Outcome">The left-hand side.</param>
/// <param name="Regressors">With the intercept, unless it is removed or stands among the controls.</param>
/// <param name="Given">The conditioning variables or the instruments, if any are named.</param>
internal sealed record Formula(Variable Outcome, Term[] Regressors, Term[]? Given)
{
    /// <summary>With the intercept, unless it is removed. Null for a formula of one or two parts.</summary>
    public Term[]? Controls { get; init; }

    /// <summary>The absorbed effects. A product stands for the combinations of its variables' values.</summary>
    public Term[] Effects { get; init; } = [];

    /// <summary>Remarks on how its text was read.</summary>
    public IReadOnlyList<Phrase> Notes { get; init; } = [];

    public static IEnumerable<string> NamesIn(IEnumerable<Term> terms) =>
        terms.SelectMany(term => term.Variables).SelectMany(variable => variable.Expression.Names());

    /// <summary>The terms on the right-hand side.</summary>
    public Term[] Terms() => [.. Regressors, .. Given ?? [], .. Controls ?? [], .. Effects];

    public IEnumerable<string> Names() => NamesIn(Terms()).Concat(Outcome.Expression.Names());
}
