namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>An arithmetic expression as typed, before its names are known to be columns or parameters.</summary>
internal abstract record Expression
{
    public virtual IReadOnlyList<Expression> Operands => [];

    /// <summary>This expression and all that it is made of, from left to right.</summary>
    public List<Expression> Parts()
    {
        List<Expression> parts = [this];
        foreach (Expression operand in Operands)
            parts.AddRange(operand.Parts());
        return parts;
    }

    /// <summary>The columns and parameters. A lag counts as a column of its own.</summary>
    public IEnumerable<string> Names() => Parts().OfType<NameExpression>().Select(name => name.Name);
}

/// <param name="Value">The nearest double.</param>
/// <param name="Typed">The digits, which a long identifier needs all of.</param>
internal sealed record NumberExpression(double Value, string? Typed = null) : Expression;

internal sealed record TextExpression(string Text) : Expression;

internal record NameExpression(string Name) : Expression;

/// <summary>
/// A column that is computed before rows are dropped or selected, since it looks at other rows or at missing values.
/// From then on it is a column like any other.
/// </summary>
/// <param name="Name">Text that parses to this expression.</param>
/// <param name="Source">What it is computed from.</param>
/// <param name="Lag">How many periods earlier the source is taken. A lead is negative.</param>
internal sealed record PreparedExpression(string Name, Expression Source, int Lag = 0) : NameExpression(Name);

internal sealed record CallExpression(Operation Operation, params Expression[] Arguments) : Expression
{
    public override IReadOnlyList<Expression> Operands => Arguments;
}

/// <summary>Held flat, so that an index of hundreds of terms is not a deep tree.</summary>
internal sealed record SumExpression(IReadOnlyList<Expression> Terms) : Expression
{
    public override IReadOnlyList<Expression> Operands => Terms;
}

/// <summary>Those from <see cref="Sign"/> up to but not including <see cref="IfElse"/> jump.</summary>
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
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Atan,
    Asinh,
    NormalCdf,
    NormalDensity,
    Logistic,
    Min,
    Max,
    Sign,
    Floor,
    Round,
    Truncate,
    Remainder,
    Less,
    LessOrEqual,
    Equal,

    /// <summary>Whether the first argument is among the others.</summary>
    In,
    IsMissing,
    Not,
    And,
    Or,
    IfElse,
}
