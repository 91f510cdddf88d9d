using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>A model whose parameters the user names, each with a start.</summary>
internal abstract class ParametricModel : Model
{
    protected ParametricModel((string Name, double Value)[] start)
    {
        Parameters = Array.ConvertAll(start, parameter => parameter.Name);
        Start = Array.ConvertAll(start, parameter => parameter.Value);
        if (start.Length == 0)
            throw new InputException(
                "The model has no parameters. Name them with their starting values, as in --start a=0,b=1."
            );
        if (Parameters.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key is { } repeated)
            throw new InputException($"The parameter '{repeated}' is given twice. Give each once.");
        if (Array.FindIndex(Start, value => !double.IsFinite(value)) is >= 0 and int odd)
            throw new InputException($"The start of '{Parameters[odd]}' is not a finite number. Give one.");
    }

    protected string[] Parameters { get; }

    public double[] Start { get; }

    protected static int CheckedCount(int moments) =>
        moments is >= 1 and <= Limits.Moments
            ? moments
            : throw new InputException($"The model has {moments} moments. Give from 1 to {Limits.Moments}.");

    protected void CheckNames(Table table, IEnumerable<Expression> expressions)
    {
        string[] used = [.. expressions.SelectMany(expression => expression.Names()).Distinct()];
        if (
            Array.Find(used, name => !Parameters.Contains(name) && Spelling.Match(name, table.SourceNames) is null) is
            { } unknown
        )
        {
            throw new InputException(
                $"'{Spelling.Shorten(unknown)}' is neither a column nor a parameter. {Spelling.Suggest(unknown, [.. table.SourceNames, .. Parameters])} "
                    + "If it is a parameter, add it to --start."
            );
        }

        if (Parameters.Except(used).FirstOrDefault() is { } unused)
            throw new InputException(
                $"The parameter '{unused}' appears in no expression. Remove it from --start, or check its spelling."
            );
        if (Parameters.Intersect(table.SourceNames).FirstOrDefault() is { } both)
            throw new InputException($"'{both}' is both a column and a parameter. Give the parameter another name.");
    }
}

/// <summary>Moments written as expressions.</summary>
internal sealed class ExpressionModel(string[] moments, string[] given, (string, double)[] start)
    : ParametricModel(start)
{
    private readonly Expression[] _moments =
    [
        .. moments.Take(CheckedCount(moments.Length)).Select(moment => ExpressionParser.Parse(moment, "moment")),
    ];
    private readonly Term[] _given = Conditioning.Parse(given);

    internal override IEnumerable<string> ColumnNames =>
        _moments.SelectMany(moment => moment.Names()).Except(Parameters).Concat(Formulas.Formula.NamesIn(_given));

    public override string ToString() => $"E[{string.Join("; ", moments)} | {string.Join(", ", given)}] = 0";

    internal override void Check(Table table) => CheckNames(table, _moments);

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact)
    {
        Graph graph = new(table, Parameters);
        int[] values = Array.ConvertAll(_moments, graph.Bind),
            slopes = graph.Differentiate(values);
        int[][] byParameter = [.. slopes.Chunk(values.Length)];
        Conditioning conditioning = new(_given, table, exact);
        bool smooth = !graph.Jumps(values);
        Tape tape = new(graph, values);
        return new FunctionModel(
            table,
            this,
            exact,
            theta => tape.Run(theta.AsArray()),
            smooth ? new Tape(graph, slopes).Run : null
        )
        {
            Names = Parameters,
            MomentCount = values.Length,
            Start = Vector.Build.DenseOfArray(Start),
            Given = conditioning,
            Exogenous = Array.ConvertAll(byParameter, field =>
                smooth && conditioning.Determines(graph.ColumnsOf(field))
            ),
            Linear = Array.ConvertAll(byParameter, field => smooth && !graph.UsesParameters(field)),
            IsSmooth = smooth,
        };
    }
}
