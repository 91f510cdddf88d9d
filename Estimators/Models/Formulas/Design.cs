using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The columns that some terms stand for. It keeps each factor's levels, to apply them to new rows.</summary>
internal sealed class Design
{
    private readonly Dictionary<string, Expansion> _expansions = [];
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
                Add(term, table, spanned, isEquation: intercept);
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

    public Term TermOf(int column) => new(Array.ConvertAll(_products[column], piece => piece.Expansion.Variable));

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

    private static double[] Evaluate(Piece piece, Table table, Dictionary<string, double[]> evaluated)
    {
        string label = piece.Expansion.Variable.Label;
        if (!evaluated.TryGetValue(label, out double[]? values))
        {
            values = piece.Expansion.Read(table);
            evaluated[label] = values;
        }

        return piece.Expansion.ColumnOf(values, piece.Place);
    }

    private void Add(Term term, Table table, HashSet<string> spanned, bool isEquation)
    {
        List<Piece[]> products = [Array.Empty<Piece>()];
        List<string> margins = [];
        foreach (Variable variable in term.Variables)
        {
            Expansion expansion = ExpansionOf(variable, table);

            // As in R, a factor drops its base level when the model spans the term without it.
            string margin = term.Without(variable).Key;
            bool dropsBase = expansion is Coding && (variable.AlwaysDropsBase || spanned.Contains(margin));
            int first = dropsBase ? 1 : 0;
            if (expansion.Count == first && isEquation)
            {
                throw new InputException(
                    "collinear",
                    $"'{variable.Label}' has only the level '{((Coding)expansion).Labels[0]}' in the rows used. "
                        + $"Remove it from the model."
                );
            }

            Require.That(
                _products.Count + (long)products.Count * (expansion.Count - first) <= Limits.ConditioningVariables,
                "limit_exceeded",
                $"With '{variable.Label}' the model has too many columns. The limits are {Limits.Parameters} "
                    + $"parameters and {Limits.ConditioningVariables} conditioning columns. "
                    + $"Merge some levels, leave out some interactions, or absorb a factor with [[Absorb]]."
            );
            products = Crossed(products, expansion, first);
            if (expansion is Coding && !dropsBase && isEquation)
                margins.Add(margin);
        }

        // The columns of x:g add up to x, so a later x:h drops its base level.
        spanned.UnionWith(margins);
        _products.AddRange(products);
    }

    // As in R, the levels of the earlier factors vary fastest.
    private static List<Piece[]> Crossed(List<Piece[]> products, Expansion expansion, int first)
    {
        List<Piece[]> crossed = [];
        for (int place = first; place < expansion.Count; place++)
        {
            foreach (Piece[] product in products)
                crossed.Add([.. product, new(expansion, place)]);
        }

        return crossed;
    }

    private static string NameOf(Piece[] product) =>
        product.Length == 0
            ? Intercept
            : string.Join(':', product.Select(piece => piece.Expansion.NameOf(piece.Place)));

    private Expansion ExpansionOf(Variable variable, Table table)
    {
        if (!_expansions.TryGetValue(variable.Label, out Expansion? expansion))
        {
            expansion = Expansion.Of(variable, table);
            _expansions[variable.Label] = expansion;
        }

        return expansion;
    }

    /// <summary>One of the columns that a variable stands for.</summary>
    private sealed record Piece(Expansion Expansion, int Place);
}
