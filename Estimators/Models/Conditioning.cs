using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>The conditioning variables of a model, as numeric columns.</summary>
internal sealed class Conditioning
{
    private readonly Table _table;
    private readonly Term[] _terms;
    private readonly HashSet<string> _determined;

    /// <param name="terms">The variables, perhaps with the intercept.</param>
    /// <param name="table">The rows.</param>
    /// <param name="exact">Columns on which rows must match. They count as given, and need no smoothing.</param>
    public Conditioning(Term[] terms, Table table, IReadOnlyList<string> exact)
    {
        (_table, _terms) = (table, terms);
        string[] matched = [.. exact.Select(name => table[name].Name)];
        Term[] variables = [.. terms.Where(term => term.Variables.Length > 0)];
        Smoothed = Array.ConvertAll(variables, term =>
            !Formula.NamesIn([term]).All(name => matched.Contains(table[name].Name))
        );
        Design design = new([.. variables.Where((_, k) => Smoothed[k])], table, intercept: false);
        (Names, Values) = (design.Names, design.Evaluate(table));
        VariableOf =
        [
            .. Names.Select(
                (_, c) => Array.FindIndex(variables, term => term.Key == new Term([.. design.VariablesOf(c)]).Key)
            ),
        ];
        Groups =
            matched.Length == 0 ? null : Grouping.Of([.. matched.Select(name => table[name].Identifiers())]).AsColumn();
        _determined =
        [
            .. matched,
            .. variables
                .Where(term => term.Variables.Length == 1)
                .Select(term => Invertible(term.Variables[0].Expression))
                .OfType<string>(),
        ];
    }

    public string[] Names { get; }

    public double[][] Values { get; }

    /// <summary>For each variable as typed, whether it is smoothed over rather than matched exactly.</summary>
    public bool[] Smoothed { get; }

    /// <summary>For each column, the variable as typed that it comes from.</summary>
    public int[] VariableOf { get; }

    /// <summary>A number for each combination of the exact columns, if there are any.</summary>
    public double[]? Groups { get; }

    /// <summary>One term for each of some columns, after the intercept.</summary>
    public static Term[] OfColumns(IEnumerable<string> names) =>
        [new([]), .. names.Select(name => new Term([new(name, new NameExpression(name), false)]))];

    /// <summary>Parses conditioning variables given one by one. A name that is no term, such as "log wage", is taken as a column.</summary>
    public static Term[] Parse(string[] given) =>
        given.Length == 0
            ? throw new InputException(
                "Moments need conditioning variables. Name them with --given, as in --given x,z."
            )
            :
            [
                .. given
                    .SelectMany(text =>
                        text.Contains('(') || text.Contains('`') ? Formula.ParseTerms(text) : OfColumns([text.Trim()])
                    )
                    .DistinctBy(term => term.Key),
            ];

    /// <summary>The variables as linear instruments, with the intercept unless the formula removed it.</summary>
    public double[][] Instruments() => new Design(_terms, _table).Evaluate(_table);

    /// <summary>Whether the conditioning variables fix the values of these columns.</summary>
    public bool Determines(IEnumerable<string> columns) => columns.All(name => _determined.Contains(_table[name].Name));

    /// <summary>Whether the conditioning variables fix a product of variables, as typed.</summary>
    public bool Determines(Term product) =>
        _terms.Any(term => term.Key == product.Key)
        || product.Variables.All(variable =>
            Determines(variable.Expression.Names()) || _terms.Any(term => term.Key == variable.Label)
        );

    private string? Invertible(Expression expression) =>
        expression switch
        {
            NameExpression name => _table[name.Name].Name,
            CallExpression
            {
                Operation: Operation.Log or Operation.Exp or Operation.Sqrt,
                Arguments: [Expression inner]
            } => Invertible(inner),
            _ => null,
        };
}
