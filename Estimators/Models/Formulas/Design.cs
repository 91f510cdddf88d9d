using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The columns that some terms stand for. It keeps each factor's levels, to apply them to new rows.</summary>
internal sealed class Design
{
    private const int NoLevel = -1;

    // Null for a variable that is a number.
    private readonly Dictionary<string, Coding?> _codings = [];
    private readonly List<Piece[]> _products = [];

    /// <param name="terms">In the order of their columns.</param>
    /// <param name="table">Gives the levels.</param>
    /// <param name="intercept">False gives the intercept no column, and codes factors as if it were there.</param>
    public Design(IReadOnlyList<Term> terms, Table table, bool intercept = true)
    {
        HashSet<string> spanned = [.. terms.Select(term => term.Key)];
        if (!intercept)
            spanned.Add(Term.Intercept.Key);
        foreach (Term term in terms)
        {
            if (intercept || !term.IsIntercept)
                Add(term, table, spanned, allowsOneLevel: !intercept);
        }

        Names = [.. _products.Select(NameOf)];
    }

    public static string Intercept => "(Intercept)";

    public string[] Names { get; }

    /// <summary>A variable's numbers, which must all be finite.</summary>
    public static double[] Numbers(Variable variable, Table table)
    {
        double[] values = variable.Expression is NameExpression name
            ? table[name.Name].Numbers()
            : Graph.Evaluate(variable.Expression, table);
        int row = Columns.FirstNonFinite(values);
        if (row < 0)
            return values;

        IEnumerable<string> used = variable.Expression.Names().Distinct();
        IEnumerable<string> inputs = used.Select(column => $"{column} = {Column.Format(table[column].Values[row])}");
        throw new InputException(
            "not_finite",
            $"{variable.Label} is not a finite number on {table.Locate(row)}, "
                + $"where {string.Join(", ", inputs.DefaultIfEmpty("it is a constant"))}. "
                + $"Correct the data, or leave such rows out with [[Where]]."
        );
    }

    public Term TermOf(int column) => new(Array.ConvertAll(_products[column], piece => piece.Variable));

    public double[][] Evaluate(Table table) => Evaluate(table, _ => true).Values;

    /// <summary>The columns of some of the terms.</summary>
    public NamedColumns Evaluate(Table table, Func<Term, bool> isWanted)
    {
        Dictionary<string, double[]> evaluated = [];
        List<string> names = [];
        List<double[]> columns = [];
        for (int c = 0; c < Names.Length; c++)
        {
            if (!isWanted(TermOf(c)))
                continue;

            double[]? product = null;
            foreach (Piece piece in _products[c])
            {
                double[] values = Evaluate(piece, table, evaluated);
                product = product is null ? values : product.Times(values);
            }

            names.Add(Names[c]);
            columns.Add(product ?? Columns.Constant(table.RowCount, 1));
        }

        return new([.. names], [.. columns]);
    }

    private double[] Evaluate(Piece piece, Table table, Dictionary<string, double[]> evaluated)
    {
        Variable variable = piece.Variable;
        if (!evaluated.TryGetValue(variable.Label, out double[]? values))
        {
            values = _codings[variable.Label]?.Places(table) ?? Numbers(variable, table);
            evaluated[variable.Label] = values;
        }

        if (piece.Level == NoLevel)
            return values;
        return Columns.Of(values.Length, i => values[i] == piece.Level ? 1 : 0);
    }

    private void Add(Term term, Table table, HashSet<string> spanned, bool allowsOneLevel)
    {
        List<Piece[]> products = [Array.Empty<Piece>()];
        foreach (Variable variable in term.Variables)
        {
            // As in R, a factor drops its base level when the term without it is in the model.
            bool dropsBase = spanned.Contains(term.Without(variable).Key);
            List<Piece> pieces = PiecesOf(variable, table, dropsBase);
            Coding? coding = _codings[variable.Label];
            if (pieces.Count == 0 && !allowsOneLevel)
            {
                throw new InputException(
                    "collinear",
                    $"'{variable.Label}' has only the level '{coding!.Labels[0]}' in the rows used. "
                        + $"Remove it from the model."
                );
            }

            // A factor alone spans the intercept, so the next one drops its base level.
            if (coding is not null && term.Variables.Length == 1)
                spanned.Add(Term.Intercept.Key);

            Require.That(
                _products.Count + (long)products.Count * pieces.Count <= Limits.ConditioningVariables,
                "limit_exceeded",
                $"With '{variable.Label}' the model has more than {Limits.ConditioningVariables} columns, the limit. "
                    + $"Merge some levels, leave out some interactions, or absorb a factor with [[Absorb]]."
            );
            products = Crossed(products, pieces);
        }

        _products.AddRange(products);
    }

    // As in R, the levels of the earlier factors vary fastest.
    private static List<Piece[]> Crossed(List<Piece[]> products, List<Piece> pieces)
    {
        List<Piece[]> crossed = [];
        foreach (Piece piece in pieces)
        {
            foreach (Piece[] product in products)
                crossed.Add([.. product, piece]);
        }

        return crossed;
    }

    private List<Piece> PiecesOf(Variable variable, Table table, bool dropsBase)
    {
        if (!_codings.TryGetValue(variable.Label, out Coding? coding))
        {
            coding = Coding.Of(variable, table);
            _codings[variable.Label] = coding;
        }

        if (coding is null)
            return [new(variable, NoLevel)];

        List<Piece> pieces = [];
        for (int level = dropsBase ? 1 : 0; level < coding.Labels.Length; level++)
            pieces.Add(new(variable, level));
        return pieces;
    }

    private string NameOf(Piece[] product) =>
        product.Length == 0 ? Intercept : string.Join(':', product.Select(NameOf));

    private string NameOf(Piece piece)
    {
        string label = piece.Variable.Label;
        return piece.Level == NoLevel ? label : $"{label}[{_codings[label]!.Labels[piece.Level]}]";
    }

    /// <summary>A numeric variable, or the dummy of one level of a factor.</summary>
    private sealed record Piece(Variable Variable, int Level);
}
