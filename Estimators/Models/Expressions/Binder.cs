namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Turns expressions into steps of a graph, finding the column or parameter behind each name.</summary>
internal sealed class Binder(Graph graph, Table? table, IReadOnlyList<string> parameters)
{
    public int Bind(Expression expression) =>
        expression switch
        {
            NumberExpression number => graph.Constant(number.Value),
            NameExpression name => BindName(name.Name),
            SumExpression sum => BindSum(sum),
            CallExpression call => BindCells(call) ?? BindArithmetic(call),
            _ => throw StrayText((TextExpression)expression),
        };

    private InputException StrayText(TextExpression text)
    {
        if (table is null)
        {
            return new(
                "syntax_error",
                $"A restriction cannot hold text in quotes. Name coefficients as they are printed."
            );
        }

        return new(
            "syntax_error",
            $"Text in quotes, such as \"{Spelling.Shorten(text.Text)}\", can only be compared with a column. "
                + $"Put an odd column name in backticks."
        );
    }

    private int BindName(string name)
    {
        if (ColumnOf(name) is { } column)
            return graph.Numbers(column);

        // With no columns to be mistaken for, a coefficient may be typed in any letter case.
        string? parameter = table is null ? Spelling.Match(name, parameters) : name;
        if (parameter is null)
        {
            throw new InputException(
                "unknown_parameter",
                $"There is no coefficient '{Spelling.Shorten(name)}'. {Spelling.Suggest(name, parameters)}"
            );
        }

        return graph.Parameter(parameters.ToList().IndexOf(parameter));
    }

    private Column? ColumnOf(string name) => parameters.Contains(name) ? null : table?[name];

    private Column? ColumnOf(Expression expression) => expression is NameExpression name ? ColumnOf(name.Name) : null;

    private int BindSum(SumExpression sum)
    {
        int total = Bind(sum.Terms[0]);
        foreach (Expression term in sum.Terms.Skip(1))
            total = graph.Make(Operation.Add, total, Bind(term));
        return total;
    }

    private int BindArithmetic(CallExpression call)
    {
        if (table is not null && call.Operation is Operation.Equal or Operation.In)
            Array.ForEach(call.Arguments, argument => Comparisons.RequireExact(argument, table));

        int[] operands = Array.ConvertAll(call.Arguments, Bind);
        if (call.Operation == Operation.In)
            return BindMembership(operands[0], operands[1..]);

        int second = operands.Length > 1 ? operands[1] : Node.None;
        int third = operands.Length > 2 ? operands[2] : Node.None;
        return graph.Make(call.Operation, operands[0], second, third);
    }

    // As in R, a missing value is in no list.
    private int BindMembership(int subject, int[] members)
    {
        int isAny = graph.Constant(0);
        foreach (int member in members)
            isAny = graph.Make(Operation.Or, isAny, graph.Make(Operation.Equal, subject, member));
        return graph.Make(Operation.IfElse, graph.Make(Operation.IsMissing, subject), graph.Constant(0), isAny);
    }

    // Null unless the call must look at the cells of a column, rather than at their numbers.
    private int? BindCells(CallExpression call)
    {
        Expression first = call.Arguments[0];
        switch (call.Operation)
        {
            case Operation.IsMissing when ColumnOf(first) is { } column:
                return graph.Make(Operation.IsMissing, graph.Computed(column.Values, column.Name));
            case Operation.In when ColumnOf(first) is { } column:
                return graph.Computed(Comparisons.IsAmong(column, call.Arguments[1..], ifMissing: 0), column.Name);
            case Operation.Equal or Operation.Less or Operation.LessOrEqual:
                return BindComparison(call.Operation, first, call.Arguments[1]);
            default:
                return null;
        }
    }

    private int? BindComparison(Operation operation, Expression left, Expression right)
    {
        if (left is NameExpression name && right is NameExpression other)
            RequireQuotedLevel(name.Name, other.Name);

        Column? leftColumn = ColumnOf(left);
        Column? rightColumn = ColumnOf(right);
        if (leftColumn is not null && rightColumn is not null)
            return BindTwoColumns(operation, leftColumn, rightColumn);

        Column? column = leftColumn ?? rightColumn;
        if (column is null)
            return null;
        Expression operand = leftColumn is null ? left : right;
        Comparisons.RequireQuotedDate(column, operand);
        if (Comparisons.LiteralOf(operand) is not { } literal || !Comparisons.NeedsCells(column, operand))
            return null;

        if (operation == Operation.Equal)
            return graph.Computed(Comparisons.IsAmong(column, [operand], ifMissing: double.NaN), column.Name);
        int signs = graph.Computed(Comparisons.Signs(column, literal), column.Name);
        int zero = graph.Constant(0);
        return leftColumn is null ? graph.Make(operation, zero, signs) : graph.Make(operation, signs, zero);
    }

    private int? BindTwoColumns(Operation operation, Column left, Column right)
    {
        // Two Stata dates are compared as the numbers that they are.
        bool hasText = Comparisons.IsText(left) || Comparisons.IsText(right);
        if (hasText && left.HoldsTimes && right.HoldsTimes)
        {
            int leftTimes = graph.Computed(left.Times(), left.Name);
            int rightTimes = graph.Computed(right.Times(), right.Name);
            return graph.Make(operation, leftTimes, rightTimes);
        }

        double[]? equal = operation == Operation.Equal ? Comparisons.AreEqual(left, right) : null;
        return equal is null ? null : graph.Computed(equal, left.Name, right.Name);
    }

    private void RequireQuotedLevel(string name, string level)
    {
        if (table?.Find(name)?.Levels is null || table.Find(level) is not null || parameters.Contains(level))
            return;

        string remedy = level == "NA" ? $"Write is.na({name})" : $"Put a level in quotes: {name} == \"{level}\"";
        throw new InputException("unknown_column", $"There is no column '{level}'. {remedy}.");
    }
}
