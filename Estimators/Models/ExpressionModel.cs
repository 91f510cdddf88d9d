using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>Moments written as expressions.</summary>
internal sealed class ExpressionModel : ParametricModel
{
    private readonly Expression[] _moments;
    private readonly Term[] _given;
    private readonly string _description;

    public ExpressionModel(string[] moments, string[] given, (string, double)[] start)
        : base(start)
    {
        CheckCount(moments.Length);
        _moments = Array.ConvertAll(moments, moment => ExpressionParser.Parse(moment, "moment", Parameters));
        _given = Conditioning.Parse(given);
        _description = $"E[{string.Join("; ", moments)} | {string.Join(", ", given)}] = 0";
    }

    internal override IEnumerable<string> ColumnNames =>
        _moments.SelectMany(moment => moment.Names()).Except(Parameters).Concat(Formulas.Formula.NamesIn(_given));

    internal override int LikelyGiven => _given.Length;

    internal override int LikelyMoments => _moments.Length;

    public override string ToString() => _description;

    internal override void Check(Table table) => CheckNames(table, _moments);

    internal override BoundModel Bind(Table table, IReadOnlyList<string> exact)
    {
        Graph graph = new(table, Parameters);
        int[] values = Array.ConvertAll(_moments, graph.Bind);
        int[] slopes = graph.Differentiate(values);
        bool isSmooth = !graph.Jumps(values);
        Conditioning given = new(_given, table, exact);

        int[][] slopesByParameter = [.. slopes.Chunk(values.Length)];
        bool IsExogenous(int[] slope) => isSmooth && given.Determines(graph.ColumnsOf(slope));
        bool IsLinear(int[] slope) => isSmooth && !graph.UsesParameters(slope);

        Tape moments = new(graph, values);
        Func<double[], double[][]>? derivatives = isSmooth ? new Tape(graph, slopes).Run : null;
        return new FunctionModel(table, this, exact, theta => moments.Run(theta.AsArray()), derivatives)
        {
            Names = Parameters,
            MomentCount = values.Length,
            Start = Vector.Build.DenseOfArray(Start),
            Given = given,
            Exogenous = Array.ConvertAll(slopesByParameter, IsExogenous),
            Linear = Array.ConvertAll(slopesByParameter, IsLinear),
            IsSmooth = isSmooth,
        };
    }
}
