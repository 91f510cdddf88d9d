namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>One step of a <see cref="Graph"/>. A column or parameter keeps its number in <paramref name="Value"/>.</summary>
internal sealed record Node(Operation Operation, int A = -1, int B = -1, int C = -1, double Value = 0)
{
    public int[] Operands =>
        C >= 0 ? [A, B, C]
        : B >= 0 ? [A, B]
        : A >= 0 ? [A]
        : [];
}

/// <summary>
/// Expressions bound to columns and parameters, with their exact derivatives. Equal steps are shared, so the
/// exponential of an index is computed once for the moment and all its derivatives. Operands precede their uses.
/// </summary>
internal sealed class Graph(Table? table, IReadOnlyList<string> parameters)
{
    private readonly List<Node> _nodes = [];
    private readonly List<double[]> _data = [];
    private readonly List<string> _dataNames = [];
    private readonly Dictionary<Node, int> _known = [];

    public IReadOnlyList<Node> Nodes => _nodes;

    public IReadOnlyList<double[]> Data => _data;

    public int Rows => table?.RowCount ?? 1;

    /// <summary>Evaluates an expression in columns alone.</summary>
    public static double[] Evaluate(Expression expression, Table table)
    {
        Graph graph = new(table, []);
        return new Tape(graph, [graph.Bind(expression)]).Run([])[0];
    }

    public int Bind(Expression expression) =>
        expression switch
        {
            NumberExpression number => Constant(number.Value),
            NameExpression name => BindName(name.Name),
            SumExpression sum => sum.Terms.Select(Bind).Aggregate((total, term) => Make(Operation.Add, total, term)),
            CallExpression { Operation: Operation.Equal, Arguments: [NameExpression name, TextExpression text] } =>
                BindLevel(name.Name, text.Text),
            CallExpression { Operation: Operation.Equal, Arguments: [TextExpression text, NameExpression name] } =>
                BindLevel(name.Name, text.Text),
            CallExpression { Operation: Operation.Equal, Arguments: [NameExpression name, NameExpression level] }
                when IsUnquotedLevel(name.Name, level.Name) => throw new InputException(
                $"There is no column '{level.Name}'. Put a level in quotes: {name.Name} == \"{level.Name}\"."
            ),
            CallExpression call => Make(
                call.Operation,
                Bind(call.Arguments[0]),
                call.Arguments.Length > 1 ? Bind(call.Arguments[1]) : -1,
                call.Arguments.Length > 2 ? Bind(call.Arguments[2]) : -1
            ),
            _ => throw new InputException(
                $"Text in quotes, such as \"{Spelling.Shorten(((TextExpression)expression).Text)}\", can only be compared with a column by == or !=. Put an odd column name in backticks."
            ),
        };

    /// <summary>The steps that some outputs need, in order.</summary>
    public int[] Needed(IEnumerable<int> outputs)
    {
        bool[] needed = new bool[_nodes.Count];
        foreach (int output in outputs)
            needed[output] = true;
        for (int node = needed.Length - 1; node >= 0; node--)
        {
            if (needed[node])
                Array.ForEach(_nodes[node].Operands, operand => needed[operand] = true);
        }

        return [.. Enumerable.Range(0, needed.Length).Where(node => needed[node])];
    }

    public bool UsesParameters(params IEnumerable<int> outputs) =>
        Needed(outputs).Any(node => _nodes[node].Operation == Operation.Parameter);

    public IEnumerable<string> ColumnsOf(IEnumerable<int> outputs) =>
        Needed(outputs)
            .Where(node => _nodes[node].Operation == Operation.Column)
            .Select(node => _dataNames[(int)_nodes[node].Value]);

    /// <summary>Whether the outputs jump as a parameter moves.</summary>
    public bool Jumps(IEnumerable<int> outputs) =>
        Needed(outputs)
            .Any(node => _nodes[node].Operation is >= Operation.Sign and < Operation.IfElse && UsesParameters(node));

    /// <summary>The derivatives of the outputs in each parameter in turn.</summary>
    public int[] Differentiate(int[] outputs)
    {
        int[] needed = Needed(outputs),
            slopes = new int[_nodes.Count];
        return
        [
            .. Enumerable
                .Range(0, parameters.Count)
                .SelectMany(parameter =>
                {
                    foreach (int node in needed)
                        slopes[node] = Slope(node, parameter, slopes);
                    return Array.ConvertAll(outputs, output => slopes[output]);
                }),
        ];
    }

    private int Slope(int self, int parameter, int[] slopes)
    {
        Node node = _nodes[self];
        (int a, int b, int zero, int one) = (node.A, node.B, Constant(0), Constant(1));
        if (Array.TrueForAll(node.Operands, operand => slopes[operand] == zero))
            return node.Operation == Operation.Parameter && node.Value == parameter ? one : zero;
        (int da, int db) = (slopes[a], b < 0 ? zero : slopes[b]);
        return node.Operation switch
        {
            Operation.Add => Make(Operation.Add, da, db),
            Operation.Negate => Make(Operation.Negate, da),
            Operation.Multiply => Make(Operation.Add, Times(da, b), Times(a, db)),
            Operation.Divide => Make(Operation.Divide, Minus(da, Times(self, db)), b),

            // Where the base is zero the power stays zero, though its logarithm is infinite.
            Operation.Power => Make(
                Operation.Add,
                Times(da, Times(b, Make(Operation.Power, a, Minus(b, one)))),
                Times(db, Make(Operation.IfElse, a, Times(self, Make(Operation.Log, a)), zero))
            ),
            Operation.Log => Make(Operation.Divide, da, a),
            Operation.Exp => Times(da, self),
            Operation.Sqrt => Make(Operation.Divide, da, Times(Constant(2), self)),
            Operation.Abs => Times(da, Make(Operation.Sign, a)),
            Operation.Sin => Times(da, Make(Operation.Cos, a)),
            Operation.Cos => Times(da, Make(Operation.Negate, Make(Operation.Sin, a))),
            Operation.Tanh => Times(da, Minus(one, Times(self, self))),
            Operation.Atan => Make(Operation.Divide, da, Make(Operation.Add, one, Times(a, a))),
            Operation.NormalCdf => Times(da, Make(Operation.NormalDensity, a)),
            Operation.NormalDensity => Times(da, Make(Operation.Negate, Times(a, self))),
            Operation.Logistic => Times(da, Times(self, Minus(one, self))),
            Operation.Min => Make(Operation.IfElse, Make(Operation.Less, a, b), da, db),
            Operation.Max => Make(Operation.IfElse, Make(Operation.Less, b, a), da, db),
            Operation.IfElse => Make(Operation.IfElse, a, db, slopes[node.C]),
            _ => zero,
        };
    }

    private int Times(int a, int b) => Make(Operation.Multiply, a, b);

    private int Minus(int a, int b) => Make(Operation.Add, a, Make(Operation.Negate, b));

    private int Constant(double value) => Intern(new(Operation.Constant, Value: value + 0.0));

    private bool Is(int node, double value) =>
        _nodes[node].Operation == Operation.Constant && _nodes[node].Value == value;

    private int Make(Operation operation, int a, int b = -1, int c = -1)
    {
        Node node = new(operation, a, b, c);
        if (Array.TrueForAll(node.Operands, operand => _nodes[operand].Operation == Operation.Constant))
            return Constant(
                Tape.Apply(operation, _nodes[a].Value, b < 0 ? 0 : _nodes[b].Value, c < 0 ? 0 : _nodes[c].Value)
            );
        return operation switch
        {
            Operation.Add when Is(a, 0) => b,
            Operation.Add when Is(b, 0) => a,
            Operation.Multiply or Operation.Divide when Is(a, 0) || Is(b, 1) => a,
            Operation.Multiply when Is(b, 0) || Is(a, 1) => b,
            Operation.Power when Is(b, 1) => a,
            Operation.Power when Is(b, 2) => Times(a, a),
            _ => Intern(node),
        };
    }

    private int Intern(Node node)
    {
        if (_known.TryAdd(node, _nodes.Count))
            _nodes.Add(node);
        return _known[node];
    }

    private int BindName(string name)
    {
        string? parameter =
            table is null ? Spelling.Match(name, parameters)
            : parameters.Contains(name) ? name
            : null;
        if (parameter is not null)
            return Intern(new(Operation.Parameter, Value: parameters.TakeWhile(other => other != parameter).Count()));
        if (table is null)
            throw new InputException(
                $"There is no coefficient '{Spelling.Shorten(name)}'. {Spelling.Suggest(name, parameters)}"
            );
        Column column = table[name];
        int known = _dataNames.IndexOf(column.Name);
        return known >= 0 && ReferenceEquals(_data[known], column.Values)
            ? Intern(new(Operation.Column, Value: known))
            : AddData(column.Name, column.Numbers());
    }

    private bool IsUnquotedLevel(string name, string level) =>
        table?.Find(name)?.Levels is not null && table.Find(level) is null && !parameters.Contains(level);

    private int BindLevel(string name, string level)
    {
        Column column = table?[name]
            ?? throw new InputException(
                "A restriction cannot hold text in quotes. Name coefficients as they are printed."
            );
        if (column.Levels is null)
            throw new InputException(
                $"Column '{column.Name}' holds numbers, so compare it with a number, without quotes."
            );
        int place = Array.IndexOf(column.Levels, level);
        if (place < 0 && !(column.SourceLevels ?? column.Levels).Contains(level))
            throw new InputException(
                $"Column '{column.Name}' never holds \"{Spelling.Shorten(level)}\". {Spelling.Suggest(level, column.SourceLevels ?? column.Levels)}"
            );
        return AddData(column.Name, Array.ConvertAll(column.Values, value => double.IsNaN(value) ? value
                : value == place ? 1
                : 0));
    }

    private int AddData(string name, double[] values)
    {
        _dataNames.Add(name);
        _data.Add(values);
        return Intern(new(Operation.Column, Value: _data.Count - 1));
    }
}
