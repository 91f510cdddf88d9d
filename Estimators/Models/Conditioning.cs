using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>The conditioning variables of a model, as numeric columns.</summary>
internal sealed class Conditioning
{
    private readonly Table _table;
    private readonly Term[] _terms;
    private readonly KnownValues _known;
    private double[][]? _ranks;
    private int[]? _order;

    /// <param name="terms">The variables, perhaps with the intercept.</param>
    /// <param name="table">The rows.</param>
    /// <param name="exact">Columns on which rows must match. They count as given, and need no smoothing.</param>
    public Conditioning(Term[] terms, Table table, IReadOnlyList<string> exact)
    {
        _table = table;
        _terms = terms;
        _known = new(terms, table, exact);

        string[] matched = [.. exact.Select(name => table[name].Name)];
        bool IsSmoothed(Term term) => Formula.NamesIn([term]).Any(name => !matched.Contains(table[name].Name));
        Term[] variables = Array.FindAll(terms, term => !term.IsIntercept);
        Smoothed = Array.ConvertAll(variables, IsSmoothed);

        Design design = new(Array.FindAll(variables, IsSmoothed), table, intercept: false);
        Names = design.Names;
        Values = design.Evaluate(table);
        VariableOf = new int[Names.Length];
        for (int c = 0; c < Names.Length; c++)
        {
            string key = design.TermOf(c).Key;
            VariableOf[c] = Array.FindIndex(variables, term => term.Key == key);
        }

        if (matched.Length > 0)
            Groups = Grouping.Of(Array.ConvertAll(matched, name => table[name].Identifiers())).AsColumn();
    }

    public string[] Names { get; }

    public double[][] Values { get; }

    /// <summary>(midrank − ½)/n for each of <see cref="Values"/>. Several kernels of one fit share them.</summary>
    public double[][] Ranks => _ranks ??= Array.ConvertAll(Values, RanksOf);

    /// <summary>The rows sorted by their exact columns, and then by their values.</summary>
    public int[] Order => _order ??= Ordering.ByColumns(Groups is null ? Values : [Groups, .. Values]);

    /// <summary>For each variable as typed, whether it is smoothed over rather than matched exactly.</summary>
    public bool[] Smoothed { get; }

    /// <summary>For each column, the variable as typed that it comes from.</summary>
    public int[] VariableOf { get; }

    /// <summary>A number for each combination of the exact columns, if there are any.</summary>
    public double[]? Groups { get; }

    /// <summary>Whether the intercept is among the linear <see cref="Instruments"/>.</summary>
    public bool HasIntercept => Term.Intercept.IsAmong(_terms);

    /// <summary>Parses variables given one by one. A name that is no term, such as "log wage", is a column.</summary>
    public static Term[] Parse(string[] given)
    {
        Require.That(
            given.Length > 0,
            "missing_option",
            $"Moments need conditioning variables. Name them with [[Given]]."
        );
        return [.. given.SelectMany(ParseOne).DistinctBy(term => term.Key)];
    }

    /// <summary>The intercept, and one term for each column that some regressors use.</summary>
    public static Term[] ColumnsOf(Term[] regressors, Table table)
    {
        // A column in factor() has levels with no order, so it conditions as a text column does.
        Dictionary<string, Variable> factors = [];
        foreach (Variable variable in regressors.SelectMany(term => term.Variables))
        {
            if (variable is { IsFactor: true, Expression: NameExpression name })
                factors.TryAdd(table[name.Name].Name, variable);
        }

        List<Term> terms = [Term.Intercept];
        foreach (string column in Formula.NamesIn(regressors).Select(name => table[name].Name).Distinct())
            terms.Add(new([factors.GetValueOrDefault(column) ?? Variable.OfColumn(column)]));
        return [.. terms];
    }

    /// <summary>The variables as linear instruments, with the intercept unless the formula removed it.</summary>
    public double[][] Instruments() => new Design(_terms, _table).Evaluate(_table);

    /// <summary>Whether the conditioning variables fix the values of these columns.</summary>
    public bool Determines(IEnumerable<string> columns) => _known.Determines(columns);

    /// <summary>Whether the conditioning variables fix a product of variables, as typed.</summary>
    public bool Determines(Term product) => _known.Determines(product);

    private double[] RanksOf(double[] column)
    {
        bool decidesOrder = Groups is null && column == Values[0];
        double[] ranks = Ordering.Midranks(column, decidesOrder ? Order : Ordering.ByColumns([column]));
        for (int row = 0; row < ranks.Length; row++)
            ranks[row] = (ranks[row] - 0.5) / ranks.Length;
        return ranks;
    }

    private static Term[] ParseOne(string text)
    {
        if (text.Contains('(') || text.Contains('`'))
            return FormulaParser.ParseTerms(text, "conditioning variable");
        return [Term.Intercept, new([Variable.OfColumn(text.Trim())])];
    }
}
