namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Adds to a graph the steps that compute its derivatives, by the chain rule.</summary>
internal sealed class Derivatives(Graph graph)
{
    private readonly int _zero = graph.Constant(0);
    private readonly int _one = graph.Constant(1);

    /// <summary>The derivatives of the outputs in each parameter in turn.</summary>
    public int[] Of(int[] outputs, int parameters)
    {
        int[] needed = graph.Needed(outputs);
        int[] slopes = new int[graph.Nodes.Count];
        List<int> derivatives = [];
        for (int parameter = 0; parameter < parameters; parameter++)
        {
            foreach (int node in needed)
                slopes[node] = Slope(node, parameter, slopes);
            foreach (int output in outputs)
                derivatives.Add(slopes[output]);
        }

        return [.. derivatives];
    }

    private int Slope(int self, int parameter, int[] slopes)
    {
        Node node = graph.Nodes[self];
        if (node.Operation == Operation.Parameter)
            return node.Value == parameter ? _one : _zero;
        if (Array.TrueForAll(node.Operands(), operand => slopes[operand] == _zero))
            return _zero;

        int a = node.A;
        int b = node.B;
        int da = slopes[a];
        int db = b == Node.None ? _zero : slopes[b];
        return node.Operation switch
        {
            Operation.Add => Plus(da, db),
            Operation.Negate => Negate(da),
            Operation.Multiply => Plus(Times(da, b), Times(a, db)),
            Operation.Divide => Over(Minus(da, Times(self, db)), b),
            Operation.Power => PowerSlope(self, a, b, da, db),
            Operation.Log => Over(da, a),
            Operation.Exp => Times(da, self),
            Operation.Sqrt => Over(da, Times(graph.Constant(2), self)),
            Operation.Abs => Times(da, graph.Make(Operation.Sign, a)),
            Operation.Sin => Times(da, graph.Make(Operation.Cos, a)),
            Operation.Cos => Times(da, Negate(graph.Make(Operation.Sin, a))),
            Operation.Sinh => Times(da, graph.Make(Operation.Cosh, a)),
            Operation.Cosh => Times(da, graph.Make(Operation.Sinh, a)),
            Operation.Tanh => Times(da, Minus(_one, Times(self, self))),
            Operation.Asin => Over(da, graph.Make(Operation.Cos, self)),
            Operation.Atan => Over(da, Plus(_one, Times(a, a))),
            Operation.Asinh => Over(da, graph.Make(Operation.Cosh, self)),
            Operation.NormalCdf => Times(da, graph.Make(Operation.NormalDensity, a)),
            Operation.NormalDensity => Times(da, Negate(Times(a, self))),
            Operation.Logistic => Times(da, Times(self, Minus(_one, self))),
            Operation.Min => IfElse(graph.Make(Operation.Less, a, b), da, db),
            Operation.Max => IfElse(graph.Make(Operation.Less, b, a), da, db),
            Operation.IfElse => IfElse(a, db, slopes[node.C]),
            _ => _zero,
        };
    }

    private int PowerSlope(int power, int a, int b, int da, int db)
    {
        int inBase = Times(b, graph.Make(Operation.Power, a, Minus(b, _one)));

        // Where the base is zero the power stays zero, though its logarithm is infinite.
        int inExponent = IfElse(a, Times(power, graph.Make(Operation.Log, a)), _zero);
        return Plus(Times(da, inBase), Times(db, inExponent));
    }

    private int Plus(int a, int b) => graph.Make(Operation.Add, a, b);

    private int Negate(int a) => graph.Make(Operation.Negate, a);

    private int Minus(int a, int b) => Plus(a, Negate(b));

    private int Times(int a, int b) => graph.Make(Operation.Multiply, a, b);

    private int Over(int a, int b) => graph.Make(Operation.Divide, a, b);

    private int IfElse(int condition, int yes, int no) => graph.Make(Operation.IfElse, condition, yes, no);
}
