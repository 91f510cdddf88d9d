using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>A linear model written as a formula, with or without controls.</summary>
internal sealed class FormulaModel : Model
{
    // Products of two such sums of squares must not overflow.
    private const double LargestSumOfSquares = 1e200;
    private const double LeastPartnerShare = 1e-5;

    private readonly string _description;
    private readonly Formula _formula;
    private readonly Term[] _addedControls = [Term.Intercept];

    public FormulaModel(string text, string? controls, string[] absorb)
    {
        _description = text;
        _formula = FormulaParser.Parse(text);
        HasControls = _formula.Controls is not null || controls is not null || absorb.Length > 0;
        if (controls is not null)
        {
            List<Phrase> notes = [.. _formula.Notes];
            _addedControls = FormulaParser.ParseControls(controls, notes);
            _formula = _formula with { Notes = notes };
            _description += $"; controls: {controls.Trim()}";
        }

        if (absorb.Length > 0)
        {
            IEnumerable<Term> effects = _formula.Effects.Concat(absorb.SelectMany(FormulaParser.ParseEffects));
            _formula = _formula with { Effects = [.. effects.DistinctBy(effect => effect.Key)] };
            _description += $"; absorbed: {string.Join(" + ", absorb)}";
        }
    }

    /// <summary>Whether controls are removed by least squares, rather than conditioned on.</summary>
    public bool HasControls { get; }

    /// <summary>The terms of a formula of one or two parts. A model with controls is refused.</summary>
    public Formula Parsed
    {
        get
        {
            Require.That(
                !HasControls,
                "not_applicable",
                $"This method takes no model with controls or absorbed effects. "
                    + $"List them among the regressors, as in y ~ x + w + factor(g)."
            );
            return _formula;
        }
    }

    internal override IEnumerable<string> ColumnNames =>
        _formula.Names().Concat(Formulas.Formula.NamesIn(_addedControls));

    internal override Term[] Effects => _formula.Effects;

    internal override int LikelyGiven => (_formula.Given ?? _formula.Regressors).Count(term => !term.IsIntercept);

    public override string ToString() => _description;

    /// <summary>Refuses columns that are linearly dependent, naming those involved.</summary>
    public static Basis RequireIndependent(string[] names, double[][] columns)
    {
        if (columns[0].Length < columns.Length)
            throw Sample.TooFewRows(columns[0].Length, columns.Length);

        int huge = Array.FindIndex(columns, column => !(column.Dot(column) < LargestSumOfSquares));
        if (huge >= 0)
        {
            throw new InputException(
                "invalid_data",
                $"The regressor '{names[huge]}' has values too large to compute with. "
                    + $"Look for a code that stands for a missing value, or rescale it."
            );
        }

        Basis basis = new(columns);
        if (basis.Dependent.Count > 0)
            throw Collinear(names, columns, basis);
        return basis;
    }

    /// <summary>The columns by their roles. In a two-part formula the exogenous regressors are controls.</summary>
    /// <param name="table">Complete rows.</param>
    /// <param name="exact">Columns on which rows must match.</param>
    public LinearDesign Linear(Table table, IReadOnlyList<string> exact)
    {
        Outcome outcome = Outcome.Of(_formula.Outcome, table);
        Roles roles = RolesOn(table, exact);
        RequireOutcomeApart(table, HasControls ? [.. roles.Controls, .. roles.Instruments] : _formula.Given ?? []);

        // Each set is coded beside the controls, which decide whether its factors drop their base levels.
        Design equation = new(HasControls ? [.. roles.Controls, .. roles.Regressors] : _formula.Regressors, table);
        bool IsControl(Term term) => term.IsAmong(roles.Controls) && !(term.IsIntercept && Effects.Length > 0);
        NamedColumns controls = equation.Evaluate(table, IsControl);
        NamedColumns regressors = equation.Evaluate(table, term => term.IsAmong(roles.Regressors));

        bool hasInstruments = Array.Exists(roles.Instruments, term => !term.IsIntercept);
        NamedColumns instruments = regressors;
        if (hasInstruments)
        {
            Design firstStage = new(HasControls ? [.. roles.Controls, .. roles.Instruments] : _formula.Given!, table);
            instruments = firstStage.Evaluate(table, term => term.IsAmong(roles.Instruments));
        }

        Term[] given = hasInstruments ? roles.Instruments : Conditioning.ColumnsOf(roles.Regressors, table);
        AbsorbedEffect[] effects = Array.ConvertAll(Effects, effect => AbsorbedEffect.Of(effect, table));
        return new(outcome, regressors, controls, instruments, effects, new(given, table, exact), hasInstruments);
    }

    /// <summary>The outcome's columns, and those that only instrumented regressors use.</summary>
    public IEnumerable<string> EndogenousColumns(Table table)
    {
        Roles roles = RolesOn(table, exact: []);
        bool hasInstruments = Array.Exists(roles.Instruments, term => !term.IsIntercept);
        IEnumerable<string> ofRegressors = Formulas.Formula.NamesIn(hasInstruments ? roles.Regressors : []);
        IEnumerable<string> exogenous = Formulas.Formula.NamesIn([.. roles.Controls, .. roles.Instruments, .. Effects]);
        return _formula
            .Outcome.Expression.Names()
            .Concat(ofRegressors)
            .Except(exogenous)
            .Select(name => table[name].Name);
    }

    /// <summary>A two-part formula as a model with controls; null unless it has a term in each role.</summary>
    public string? InControlsForm(Table table)
    {
        if (HasControls)
            return null;
        Roles roles = Roles.OfTwoParts(_formula, table, exact: []);
        return roles.AreAllFilled() ? roles.Written(_formula.Outcome) : null;
    }

    internal override Sample Interpret(Sample sample)
    {
        List<Phrase> notes = [.. sample.Notes, .. _formula.Notes];
        Term[] terms = [.. _formula.Regressors, .. _formula.Given ?? [], .. _formula.Controls ?? [], .. _addedControls];
        Table table = LabelledNumbers.Settle(terms, sample.Table, notes);

        Roles roles = RolesOn(table, exact: []);
        if (_formula is { Controls: null, Given: not null })
            notes.AddRange(FormulaRemarks.OnTwoParts(_formula, roles, table));
        List<Message> warnings = [.. sample.Warnings, .. FormulaRemarks.OnEndogenousControls(roles, table)];
        return sample with { Table = table, Notes = notes, Warnings = warnings };
    }

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact)
    {
        Formula formula = Parsed;
        Outcome outcome = Outcome.Of(formula.Outcome, table);
        Design design = new(formula.Regressors, table);
        Require.That(
            design.Names.Length > 0,
            "invalid_model",
            $"The formula has no regressor and no intercept. Add one."
        );
        double[][] regressors = design.Evaluate(table);
        Basis basis = RequireIndependent(design.Names, regressors);
        RequireOutcomeApart(table, formula.Given ?? []);

        Conditioning given = new(formula.Given ?? Conditioning.ColumnsOf(formula.Regressors, table), table, exact);
        bool[] exogenous = new bool[regressors.Length];
        bool[] linear = new bool[regressors.Length];
        for (int k = 0; k < regressors.Length; k++)
        {
            exogenous[k] = given.Determines(design.TermOf(k));
            linear[k] = true;
        }

        return new Bound(table, Array.ConvertAll(regressors, column => column.Times(-1)))
        {
            Names = design.Names,
            MomentCount = 1,
            Start = Vector.Build.Dense(basis.Coefficients(outcome.Values)),
            Given = given,
            Exogenous = exogenous,
            Linear = linear,
            Outcome = outcome,
        };
    }

    private static InputException Collinear(string[] names, double[][] columns, Basis basis)
    {
        int dependent = basis.Dependent[0];
        double[] coefficients = basis.Coefficients(columns[dependent]);
        double size = Columns.RootMeanSquare(columns[dependent]);
        List<string> partners = [];
        for (int k = 0; k < coefficients.Length; k++)
        {
            int column = basis.Kept[k];
            double contribution = Math.Abs(coefficients[k]) * Columns.RootMeanSquare(columns[column]);
            if (contribution > LeastPartnerShare * size)
                partners.Add(names[column]);
        }

        if (partners.Count == 0)
            return new("collinear", $"The regressor '{names[dependent]}' is zero in every row used. Remove it.");
        return new(
            "collinear",
            $"The regressor '{names[dependent]}' is collinear with {Wording.Quoted(partners)}. "
                + $"Remove one of them, or centre them if they are only nearly collinear."
        );
    }

    private Roles RolesOn(Table table, IReadOnlyList<string> exact) =>
        HasControls
            ? Roles.WithControls(_formula, _addedControls, table, exact)
            : Roles.OfTwoParts(_formula, table, exact);

    private void RequireOutcomeApart(Table table, Term[] exogenous)
    {
        if (_formula.Outcome.Expression is not NameExpression outcome)
            return;

        string column = table[outcome.Name].Name;
        string place = HasControls ? "the controls and instruments" : "after the |";
        Require.That(
            Formulas.Formula.NamesIn(exogenous).All(name => table[name].Name != column),
            "invalid_model",
            $"The outcome '{_formula.Outcome.Label}' cannot be its own instrument. Remove it from {place}."
        );
    }

    /// <summary>g = y − Xθ.</summary>
    private sealed class Bound(Table table, double[][] jacobian) : BoundModel(table)
    {
        public override double[][] Moments(Vector theta) =>
            [Columns.Combine(Outcome!.Values, jacobian, theta.AsArray())];

        public override double[][] Jacobian(Vector theta) => jacobian;

        public override BoundModel Select(int[] rows) =>
            throw new InvalidOperationException("A linear model needs one start only.");
    }
}
