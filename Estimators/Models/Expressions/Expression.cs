namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>An arithmetic expression as typed, before its names are known to be columns or parameters.</summary>
internal abstract record Expression
{
    public IEnumerable<string> Names() =>
        this switch
        {
            NameExpression name => [name.Name],
            CallExpression call => call.Arguments.SelectMany(argument => argument.Names()),
            SumExpression sum => sum.Terms.SelectMany(term => term.Names()),
            _ => [],
        };
}

internal sealed record NumberExpression(double Value) : Expression;

internal sealed record TextExpression(string Text) : Expression;

internal sealed record NameExpression(string Name) : Expression;

internal sealed record CallExpression(Operation Operation, params Expression[] Arguments) : Expression;

/// <summary>Held flat, so that an index of hundreds of terms is not a deep tree.</summary>
internal sealed record SumExpression(IReadOnlyList<Expression> Terms) : Expression;

internal enum Operation
{
    Constant,
    Column,
    Parameter,
    Add,
    Multiply,
    Divide,
    Power,
    Negate,
    Log,
    Exp,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tanh,
    Atan,
    NormalCdf,
    NormalDensity,
    Logistic,
    Min,
    Max,
    Sign,
    Floor,
    Less,
    LessOrEqual,
    Equal,
    Not,
    And,
    Or,
    IfElse,
}
