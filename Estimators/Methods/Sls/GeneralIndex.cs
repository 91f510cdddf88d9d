using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>An index written as an expression.</summary>
internal sealed class GeneralIndex : IndexFunction
{
    private readonly Expression _expression;
    private readonly Tape _values;
    private readonly Tape _slopes;

    public GeneralIndex(Table table, Expression expression, string[] parameters)
        : base(table)
    {
        Graph graph = new(table, parameters);
        int index = graph.Bind(expression);
        Require.That(
            !graph.Jumps([index]),
            "invalid_model",
            $"The index jumps as its parameters move, and [[Sls]] needs derivatives. Write it as a smooth function."
        );

        _expression = expression;
        _values = new(graph, [index]);
        _slopes = new(graph, graph.Differentiate([index]));
        Names = parameters;
        Variables = [.. graph.ColumnsOf([index]).Distinct()];
        Regressors = [.. graph.Data];
    }

    public override string[] Names { get; }

    public override string[] Variables { get; }

    public override double[][] Regressors { get; }

    public override double[] Values(Vector theta) => _values.Run(theta.AsArray())[0];

    public override double[][] Slopes(Vector theta) => _slopes.Run(theta.AsArray());

    public override IndexFunction On(Table other) => new GeneralIndex(other, _expression, Names);

    public override bool IsSmoothIn(string variable) => IsSmoothIn(_expression, variable);
}
