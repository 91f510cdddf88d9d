using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>x_fixed + Σ θ_k x_k.</summary>
internal sealed class LinearIndex : IndexFunction
{
    // A regressor carries little of the index if it moves it by less than this share of what the strongest does.
    private const double SmallShare = 0.25;

    private readonly Design _design;
    private readonly Term[] _terms;
    private readonly int _fixed;
    private readonly double[][] _free;

    private LinearIndex(Table table, Term[] terms, Design design, double[][] regressors, int normalized)
        : base(table)
    {
        _terms = terms;
        _design = design;
        _fixed = normalized;
        _free = WithoutFixed(regressors);
        Regressors = regressors;
        Names = WithoutFixed(design.Names);
    }

    /// <summary>The regressor whose coefficient is 1.</summary>
    public string Normalized => _design.Names[_fixed];

    public override string[] Names { get; }

    public override string[] Variables => [.. Formula.NamesIn(_terms).Select(name => Table[name].Name).Distinct()];

    public override double[][] Regressors { get; }

    private IEnumerable<Variable> Used => _terms.SelectMany(term => term.Variables);

    /// <param name="run">Hears of the choices made.</param>
    /// <param name="formula">The model.</param>
    /// <param name="mayRenormalize">False where the user's values are stated in the first regressor's units.</param>
    public static LinearIndex Of(Run run, Formula formula, bool mayRenormalize)
    {
        Require.That(
            formula.Given is null,
            "invalid_model",
            $"A single-index model has no instruments. Remove the | and what follows it."
        );
        Design design = new(formula.Regressors, run.Table, intercept: false);
        double[][] regressors = design.Evaluate(run.Table);
        RequireUsable(run.Table, formula, design.Names, regressors);

        int normalized = 0;
        int continuous = Array.FindIndex(regressors, IsContinuous);
        if (continuous > 0 && mayRenormalize)
        {
            normalized = continuous;
            run.Note(
                $"'{design.Names[0]}' is discrete, so the coefficient of '{design.Names[continuous]}' is fixed at 1 "
                    + $"instead."
            );
        }

        return new(run.Table, formula.Regressors, design, regressors, normalized);
    }

    public override double[] Values(Vector theta) => Columns.Combine(Regressors[_fixed], _free, theta.AsArray());

    public override double[][] Slopes(Vector theta) => _free;

    public override IndexFunction On(Table other) =>
        new LinearIndex(other, _terms, _design, _design.Evaluate(other), _fixed);

    public override bool IsFactor(string variable) =>
        Used.Any(used => used.IsFactor && used.Expression is NameExpression name && Table[name.Name].Name == variable);

    public override bool IsSmoothIn(string variable) =>
        Used.All(used => used.IsFactor ? !Reads(used.Expression, variable) : IsSmoothIn(used.Expression, variable));

    /// <summary>
    /// The same index with the coefficient fixed on the regressor that carries most of it, or null if the present one
    /// carries enough.
    /// </summary>
    public LinearIndex? Steadier(Vector theta)
    {
        Vector direction = Direction(theta);
        double[] sizes = Columns.Of(direction.Count, k => Math.Abs(direction[k]) * Regressors[k].StandardDeviation());
        double largest = sizes.Max();
        if (sizes[_fixed] < SmallShare * largest)
            return new(Table, _terms, _design, Regressors, Array.IndexOf(sizes, largest));
        return null;
    }

    /// <summary>Every regressor's coefficient, the fixed one's included.</summary>
    public Vector Direction(Vector theta)
    {
        double[] free = theta.ToArray();
        return Vector.Build.Dense([.. free[.._fixed], 1, .. free[_fixed..]]);
    }

    /// <summary>The θ that gives the index a direction.</summary>
    public Vector Normalize(Vector direction) =>
        Vector.Build.Dense(WithoutFixed(direction.ToArray())) / direction[_fixed];

    private static void RequireUsable(Table table, Formula formula, string[] names, double[][] regressors)
    {
        // A factor with one level has no column, so it is looked for by its name.
        string? constant = names.Where((_, k) => regressors[k].DistinctUpTo(2) < 2).FirstOrDefault();
        constant ??= Formula.NamesIn(formula.Regressors).FirstOrDefault(name => table[name].Levels?.Length == 1);
        Require.That(
            constant is null,
            "collinear",
            $"The regressor '{constant}' is constant. An index has no intercept, as the link absorbs it, so remove "
                + $"this regressor."
        );
        Require.That(
            regressors.Length >= 2,
            "invalid_model",
            $"An index needs at least two regressors, since one coefficient is fixed at 1. Add a regressor."
        );

        double[] ones = Columns.Constant(table.RowCount, 1);
        FormulaModel.RequireIndependent([Design.Intercept, .. names], [ones, .. regressors]);
    }

    private T[] WithoutFixed<T>(T[] all) => [.. all[.._fixed], .. all[(_fixed + 1)..]];
}
