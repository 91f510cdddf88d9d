using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Time;

namespace GpuEstim.Estimators.Models;

/// <summary>
/// Adds to a table the columns of <see cref="PreparedExpression"/>s, such as lags. The name of such a column is its
/// expression, so a list of names is all that a model or an option has to hand over.
/// </summary>
/// <param name="source">Every row, before any is dropped.</param>
/// <param name="time">The column of periods.</param>
/// <param name="panel">The column of units.</param>
internal sealed class PreparedColumns(Table source, string? time, string? panel)
{
    private Timeline? _timeline;

    /// <summary>The source, with the columns that were added.</summary>
    public Table Table { get; private set; } = source;

    /// <summary>How the periods were read, if a lag needed them.</summary>
    public Phrase? Note => _timeline?.Note;

    /// <summary>Whether some column needed a lag or a lead.</summary>
    public bool HasLags => _timeline is not null;

    /// <summary>Some names, each followed by those of the columns that it may be prepared from.</summary>
    public static List<string> WithSources(IEnumerable<string> names)
    {
        List<string> all = [];
        foreach (string name in names)
        {
            all.Add(name);
            if (Parse(name, mayBeTime: true) is { } prepared)
                all.AddRange(SourcesOf(prepared));
        }

        return all;
    }

    /// <summary>The names in an expression that are not prepared, with those that the others come from.</summary>
    public static IEnumerable<string> SourcesOf(Expression expression) =>
        expression switch
        {
            PreparedExpression prepared => SourcesOf(prepared.Source),
            NameExpression name => [name.Name],
            _ => expression.Operands.SelectMany(SourcesOf),
        };

    /// <summary>Adds a column for each name that needs one, and for the time if that is an expression.</summary>
    public void Add(IEnumerable<string> names)
    {
        if (time is not null)
            Add(time, mayBeTime: true);
        foreach (string name in names)
            Add(name, mayBeTime: false);
    }

    // A time may be such as 4*year + quarter. A plain sum cannot number periods, so it is not taken for one.
    private static PreparedExpression? Parse(string name, bool mayBeTime)
    {
        string[] calls = ["lag(", "lead(", "diff(", "is.na("];
        bool isArithmetic = mayBeTime && name.Contains('+') && name.AsSpan().ContainsAny('*', '/');
        if (!isArithmetic && !Array.Exists(calls, name.Contains))
            return null;

        try
        {
            Expression expression = ExpressionParser.Parse(name, "name");
            return expression is PreparedExpression prepared ? prepared with { Name = name } : new(name, expression);
        }
        catch (InputException)
        {
            // It is only an odd name, such as "lag(in days)".
            return null;
        }
    }

    private void Add(string name, bool mayBeTime)
    {
        if (!Table.SourceNames.Contains(name) && Parse(name, mayBeTime) is { } prepared)
            Add(prepared);
    }

    private void Add(PreparedExpression prepared)
    {
        if (Table.ColumnNames.Contains(prepared.Name))
            return;
        foreach (PreparedExpression inner in prepared.Source.Parts().OfType<PreparedExpression>())
            Add(inner);

        Column column = prepared.Source is NameExpression name
            ? Table[name.Name]
            : new(prepared.Name, Graph.Evaluate(prepared.Source, Table));
        if (prepared.Lag != 0)
            column = TimelineFor(prepared.Name).Lagged(column, prepared.Lag);
        Table = Table.Select([.. Table.Columns, column with { Name = prepared.Name }], rows: null);
    }

    private Timeline TimelineFor(string name)
    {
        Require.That(
            time is not null,
            "missing_option",
            $"{name} needs to know the order of the rows. Name the column of periods in [[Time]], "
                + $"and in a panel the column of units in [[Panel]]."
        );
        _timeline ??= new(Table, time, panel);
        return _timeline;
    }
}
