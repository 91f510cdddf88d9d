using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>g = y − Xθ.</summary>
internal sealed class FormulaModel(string text) : Model
{
    public Formula Parsed { get; } = Formulas.Formula.Parse(text);

    internal override IEnumerable<string> ColumnNames => Parsed.Names();

    public override string ToString() => text;

    /// <summary>Refuses columns that are linearly dependent, naming those involved.</summary>
    public static Basis RequireIndependent(string[] names, double[][] columns)
    {
        if (columns[0].Length < columns.Length)
            throw Sample.TooFewRows(columns[0].Length, columns.Length);
        if (Array.FindIndex(columns, column => !(column.Dot(column) < 1e200)) is >= 0 and int huge)
            throw new InputException(
                $"The regressor '{names[huge]}' has values too large to compute with. Look for a code that stands for a missing value, or rescale it."
            );
        Basis basis = new(columns);
        if (basis.Dependent is not [int dependent, ..])
            return basis;
        double[] coefficients = basis.Coefficients(columns[dependent]);
        double size = Columns.RootMeanSquare(columns[dependent]);
        string[] partners =
        [
            .. basis
                .Kept.Where(
                    (column, k) => Math.Abs(coefficients[k]) * Columns.RootMeanSquare(columns[column]) > 1e-5 * size
                )
                .Select(column => $"'{names[column]}'"),
        ];
        throw new InputException(
            partners.Length == 0
                ? $"The regressor '{names[dependent]}' is zero in every row used. Remove it."
                : $"The regressor '{names[dependent]}' is collinear with {string.Join(", ", partners)}. Remove one of them, or centre them if they are only nearly collinear."
        );
    }

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact)
    {
        Outcome outcome = Outcome.Of(Parsed.Outcome, table);
        Design design = new(Parsed.Regressors, table);
        if (design.Names.Length == 0)
            throw new InputException("The formula has no regressor and no intercept. Add one.");
        double[][] regressors = design.Evaluate(table);
        Basis basis = RequireIndependent(design.Names, regressors);
        Term[] given = Parsed.Given ?? ColumnsInUse(table);
        Estimator.Require(
            Parsed.Outcome.Expression is not NameExpression explained
                || !Formulas
                    .Formula.NamesIn(Parsed.Given ?? [])
                    .Any(name => table[name].Name == table[explained.Name].Name),
            $"The outcome '{outcome.Name}' cannot be its own instrument. Remove it from after the |."
        );
        Conditioning conditioning = new(given, table, exact);
        return new Bound(table, Array.ConvertAll(regressors, column => column.Times(-1)))
        {
            Names = design.Names,
            MomentCount = 1,
            Start = Vector.Build.Dense(basis.Coefficients(outcome.Values)),
            Given = conditioning,
            Exogenous =
            [
                .. design.Names.Select((_, k) => conditioning.Determines(new Term([.. design.VariablesOf(k)]))),
            ],
            Linear = [.. design.Names.Select(_ => true)],
            Outcome = outcome,
        };
    }

    // A column in factor() has levels with no order, so it conditions as a text column does.
    private Term[] ColumnsInUse(Table table)
    {
        Variable[] factors =
        [
            .. Parsed
                .Regressors.SelectMany(term => term.Variables)
                .Where(variable => variable is { IsFactor: true, Expression: NameExpression }),
        ];
        return Array.ConvertAll(
            Conditioning.OfColumns(
                Formulas.Formula.NamesIn(Parsed.Regressors).Select(name => table[name].Name).Distinct()
            ),
            term =>
                term.Variables is [Variable column]
                && Array.Find(factors, factor => table[factor.Expression.Names().Single()].Name == column.Label)
                    is { } found
                    ? new([found])
                    : term
        );
    }

    private sealed class Bound(Table table, double[][] jacobian) : BoundModel(table)
    {
        public override double[][] Moments(Vector theta) =>
            [Columns.Combine(Outcome!.Values, jacobian, theta.AsArray())];

        public override double[][] Jacobian(Vector theta) => jacobian;

        public override BoundModel Select(int[] rows) =>
            throw new InvalidOperationException("A linear model needs one start only.");
    }
}
