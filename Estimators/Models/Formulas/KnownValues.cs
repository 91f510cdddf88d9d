using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Tells what is fixed once some conditioning variables are given.</summary>
internal sealed class KnownValues
{
    private readonly Term[] _given;
    private readonly Table _table;
    private readonly HashSet<string> _columns = [];

    /// <param name="given">The conditioning variables.</param>
    /// <param name="table">Resolves their names.</param>
    /// <param name="exact">Columns on which rows must match, which count as given.</param>
    public KnownValues(Term[] given, Table table, IReadOnlyList<string> exact)
    {
        _given = given;
        _table = table;
        foreach (string name in exact)
            _columns.Add(table[name].Name);
        foreach (Term term in given)
        {
            if (term.Variables is [Variable only] && ColumnBehind(only.Expression) is { } name)
                _columns.Add(table[name].Name);
        }
    }

    public bool Determines(IEnumerable<string> columns) => columns.All(name => _columns.Contains(_table[name].Name));

    public bool Determines(Term product) => product.IsAmong(_given) || product.Variables.All(Determines);

    // The column that an expression gives back, because it is one-to-one in it.
    private static string? ColumnBehind(Expression expression)
    {
        if (
            expression is CallExpression
            {
                Operation: Operation.Log or Operation.Exp or Operation.Sqrt or Operation.Asinh
            } call
        )
            return ColumnBehind(call.Arguments[0]);
        if (expression is SumExpression { Terms: [Expression asNumber] })
            return ColumnBehind(asNumber);
        return (expression as NameExpression)?.Name;
    }

    private bool Determines(Variable variable) =>
        Determines(variable.Expression.Names()) || new Term([variable]).IsAmong(_given);
}
