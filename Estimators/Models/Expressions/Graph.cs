namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>One step of a <see cref="Graph"/>.</summary>
/// <param name="Operation">What it computes.</param>
/// <param name="A">The place of its first operand, or <see cref="None"/>.</param>
/// <param name="B">That of the second.</param>
/// <param name="C">That of the third.</param>
/// <param name="Value">A constant's value, or the number of a column or a parameter.</param>
internal sealed record Node(
    Operation Operation,
    int A = Node.None,
    int B = Node.None,
    int C = Node.None,
    double Value = 0
)
{
    public const int None = -1;

    public int[] Operands()
    {
        if (C != None)
            return [A, B, C];
        if (B != None)
            return [A, B];
        return A == None ? [] : [A];
    }
}

/// <summary>
/// Expressions bound to columns and parameters, with their exact derivatives. Equal steps are shared, so the
/// exponential of an index is computed once for the moment and all its derivatives. Operands precede their uses.
/// </summary>
/// <param name="table">Null for expressions in parameters alone.</param>
/// <param name="parameters">Their names.</param>
internal sealed class Graph(Table? table, IReadOnlyList<string> parameters)
{
    private readonly List<Node> _nodes = [];
    private readonly List<double[]> _data = [];
    private readonly List<string[]> _sourcesOfData = [];
    private readonly Dictionary<string, int> _nodeOfColumn = [];
    private readonly Dictionary<Node, int> _known = [];

    public IReadOnlyList<Node> Nodes => _nodes;

    public IReadOnlyList<double[]> Data => _data;

    public int Rows => table?.RowCount ?? 1;

    /// <summary>Evaluates an expression in columns alone.</summary>
    public static double[] Evaluate(Expression expression, Table table)
    {
        Graph graph = new(table, []);
        Tape tape = new(graph, [graph.Bind(expression)]);
        return tape.Run([])[0];
    }

    /// <summary>Adds the steps of an expression, and returns the place of the last.</summary>
    public int Bind(Expression expression) => new Binder(this, table, parameters).Bind(expression);

    /// <summary>The derivatives of the outputs in each parameter in turn.</summary>
    public int[] Differentiate(int[] outputs) => new Derivatives(this).Of(outputs, parameters.Count);

    /// <summary>The steps that some outputs need, in order.</summary>
    public int[] Needed(IEnumerable<int> outputs)
    {
        bool[] isNeeded = new bool[_nodes.Count];
        foreach (int output in outputs)
            isNeeded[output] = true;

        List<int> needed = [];
        for (int node = isNeeded.Length - 1; node >= 0; node--)
        {
            if (!isNeeded[node])
                continue;
            needed.Add(node);
            foreach (int operand in _nodes[node].Operands())
                isNeeded[operand] = true;
        }

        needed.Reverse();
        return [.. needed];
    }

    public bool UsesParameters(params IEnumerable<int> outputs) =>
        Needed(outputs).Any(node => _nodes[node].Operation == Operation.Parameter);

    public IEnumerable<string> ColumnsOf(IEnumerable<int> outputs) =>
        Needed(outputs)
            .Where(node => _nodes[node].Operation == Operation.Column)
            .SelectMany(node => _sourcesOfData[(int)_nodes[node].Value]);

    /// <summary>Whether the outputs jump as a parameter moves.</summary>
    public bool Jumps(IEnumerable<int> outputs) =>
        Needed(outputs)
            .Any(node => _nodes[node].Operation is >= Operation.Sign and < Operation.IfElse && UsesParameters(node));

    // Adding zero merges −0 with +0.
    public int Constant(double value) => Intern(new(Operation.Constant, Value: value + 0.0));

    public int Parameter(int number) => Intern(new(Operation.Parameter, Value: number));

    public int Numbers(Column column)
    {
        if (!_nodeOfColumn.TryGetValue(column.Name, out int node))
        {
            node = Computed(column.Numbers(), column.Name);
            _nodeOfColumn[column.Name] = node;
        }

        return node;
    }

    /// <summary>A step for values that were computed from some columns.</summary>
    public int Computed(double[] values, params string[] columns)
    {
        _sourcesOfData.Add(columns);
        _data.Add(values);
        return Intern(new(Operation.Column, Value: _data.Count - 1));
    }

    /// <summary>A step for an operation, or an earlier one that has the same value.</summary>
    public int Make(Operation operation, int a, int b = Node.None, int c = Node.None)
    {
        Node node = new(operation, a, b, c);
        if (Array.TrueForAll(node.Operands(), operand => _nodes[operand].Operation == Operation.Constant))
            return Constant(Tape.Apply(operation, ValueOf(a), ValueOf(b), ValueOf(c)));

        return operation switch
        {
            Operation.Add when Is(a, 0) => b,
            Operation.Add when Is(b, 0) => a,
            Operation.Multiply or Operation.Divide when Is(a, 0) || Is(b, 1) => a,
            Operation.Multiply when Is(b, 0) || Is(a, 1) => b,
            Operation.Power when Is(b, 1) => a,
            Operation.Power when Is(b, 2) => Make(Operation.Multiply, a, a),
            _ => Intern(node),
        };
    }

    private double ValueOf(int constant) => constant == Node.None ? 0 : _nodes[constant].Value;

    private bool Is(int node, double value) =>
        _nodes[node].Operation == Operation.Constant && _nodes[node].Value == value;

    private int Intern(Node node)
    {
        if (_known.TryAdd(node, _nodes.Count))
            _nodes.Add(node);
        return _known[node];
    }
}
