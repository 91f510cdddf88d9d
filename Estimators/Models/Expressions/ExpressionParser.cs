namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Parses arithmetic with R's operators and precedence.</summary>
/// <param name="scanner">The text.</param>
/// <param name="known">Names to take whole, such as the coefficients "(Intercept)" and "log(x)".</param>
internal sealed class ExpressionParser(Scanner scanner, IReadOnlyList<string>? known = null)
{
    private static readonly (string Name, int Arguments, Func<Expression[], Expression> Build)[] Functions =
    [
        Plain("log", Operation.Log),
        Plain("ln", Operation.Log),
        Plain("exp", Operation.Exp),
        Plain("sqrt", Operation.Sqrt),
        Plain("abs", Operation.Abs),
        Plain("sin", Operation.Sin),
        Plain("cos", Operation.Cos),
        Plain("tanh", Operation.Tanh),
        Plain("atan", Operation.Atan),
        Plain("pnorm", Operation.NormalCdf),
        Plain("dnorm", Operation.NormalDensity),
        Plain("plogis", Operation.Logistic),
        Plain("sign", Operation.Sign),
        Plain("floor", Operation.Floor),
        Plain("ifelse", Operation.IfElse, 3),
        Plain("min", Operation.Min, 2),
        Plain("max", Operation.Max, 2),
        Plain("pmin", Operation.Min, 2),
        Plain("pmax", Operation.Max, 2),
        ("I", 1, x => x[0]),
        ("log1p", 1, x => new CallExpression(Operation.Log, new SumExpression([x[0], new NumberExpression(1)]))),
        ("log10", 1, x => Over(new CallExpression(Operation.Log, x), new NumberExpression(Math.Log(10)))),
        ("log2", 1, x => Over(new CallExpression(Operation.Log, x), new NumberExpression(Math.Log(2)))),
        ("tan", 1, x => Over(new CallExpression(Operation.Sin, x), new CallExpression(Operation.Cos, x))),
    ];

    public static Expression Parse(string text, string what)
    {
        Scanner scanner = new(text, what);
        Expression expression = new ExpressionParser(scanner).Whole();
        scanner.ExpectEnd(
            scanner.Sees("=")
                ? what == "moment"
                    ? "a moment is an expression alone, with no equals sign"
                    : "to compare, write =="
                : scanner.Sees("%in%")
                    ? "write the cases out, as in x == 1 | x == 2"
                    : scanner.Sees("<") || scanner.Sees(">")
                        ? "join two comparisons with &, as in 5 < x & x < 6"
                        : "expected an operator such as + or * here"
        );
        return expression;
    }

    public static Expression Difference(Expression left, Expression right) =>
        new SumExpression([left, new CallExpression(Operation.Negate, right)]);

    public Expression Whole() =>
        Chain(Conjunction, () => scanner.Accept("||") || scanner.Accept("|") ? Operation.Or : null);

    public Expression Sum()
    {
        List<Expression> terms = [Product()];
        while (scanner.Sees("+") || scanner.Sees("-"))
            terms.Add(
                scanner.Accept("+") || !scanner.Accept("-")
                    ? Product()
                    : new CallExpression(Operation.Negate, Product())
            );
        return terms.Count == 1 ? terms[0] : new SumExpression(terms);
    }

    /// <summary>A number, a name, a call or a bracket.</summary>
    public Expression Atom()
    {
        int start = scanner.Position;
        if (scanner.Name(known) is { } name)
            return scanner.Accept("(") ? Call(name, start)
                : name is "TRUE" or "FALSE" ? new NumberExpression(name == "TRUE" ? 1 : 0)
                : new NameExpression(name);
        if (scanner.Number() is { } number)
            return new NumberExpression(number);
        if (scanner.Text() is { } text)
            return new TextExpression(text);
        scanner.Expect("(", "expected a name, a number or a bracket here");
        Expression inner = scanner.Nested(Whole);
        scanner.Expect(")", "expected a closing bracket here");
        return inner;
    }

    private static (string, int, Func<Expression[], Expression>) Plain(
        string name,
        Operation operation,
        int arguments = 1
    ) => (name, arguments, x => new CallExpression(operation, x));

    private static CallExpression Over(Expression top, Expression bottom) => new(Operation.Divide, top, bottom);

    private Expression Conjunction() =>
        Chain(Comparison, () => scanner.Accept("&&") || scanner.Accept("&") ? Operation.And : null);

    private Expression Comparison()
    {
        if (scanner.Accept("!"))
            return new CallExpression(Operation.Not, scanner.Nested(Comparison));
        Expression left = Sum();
        return scanner.Accept("<=") ? new CallExpression(Operation.LessOrEqual, left, Sum())
            : scanner.Accept(">=") ? new CallExpression(Operation.LessOrEqual, Sum(), left)
            : scanner.Accept("<") ? new CallExpression(Operation.Less, left, Sum())
            : scanner.Accept(">") ? new CallExpression(Operation.Less, Sum(), left)
            : scanner.Accept("==") ? new CallExpression(Operation.Equal, left, Sum())
            : scanner.Accept("!=") ? new CallExpression(Operation.Not, new CallExpression(Operation.Equal, left, Sum()))
            : left;
    }

    private Expression Product() => Chain(Signed, () => scanner.Accept("*") ? Operation.Multiply
            : scanner.Accept("/") ? Operation.Divide
            : null);

    private Expression Signed()
    {
        if (scanner.Accept("-"))
            return new CallExpression(Operation.Negate, scanner.Nested(Signed));
        if (scanner.Accept("+"))
            return scanner.Nested(Signed);
        Expression atom = Atom();
        return scanner.Accept("^") || scanner.Accept("**")
            ? new CallExpression(Operation.Power, atom, scanner.Nested(Signed))
            : atom;
    }

    // Each link of a chain deepens the tree, and so counts towards the limit.
    private Expression Chain(Func<Expression> operand, Func<Operation?> next, Expression? left = null)
    {
        left ??= operand();
        return next() is { } operation
            ? scanner.Nested(() => Chain(operand, next, new CallExpression(operation, left, operand())))
            : left;
    }

    private Expression Call(string name, int start)
    {
        (string? found, int count, Func<Expression[], Expression> build) = Array.Find(Functions, function =>
            function.Name == name
        );
        if (found is null)
        {
            string suggestion = Spelling.Suggest(name, [.. Functions.Select(function => function.Name)]);
            if (name == "poly")
                throw scanner.Error($"write the powers out, as in x + I(x^2)", start);
            throw scanner.Error($"there is no function '{Spelling.Shorten(name)}'. {suggestion}", start);
        }

        List<Expression> arguments = [scanner.Nested(Whole)];
        while (scanner.Accept(","))
            arguments.Add(scanner.Nested(Whole));
        scanner.Expect(")", "expected a closing bracket here");
        return arguments.Count == count
            ? build([.. arguments])
            : throw scanner.Error(
                $"{name} takes {count} argument{(count == 1 ? "" : "s")}, not {arguments.Count}",
                start
            );
    }
}
