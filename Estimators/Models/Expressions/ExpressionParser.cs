namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Parses arithmetic with R's operators and precedence. The methods run from loose to tight.</summary>
/// <param name="scanner">The text.</param>
/// <param name="known">Names to take whole, such as the coefficients "(Intercept)" and "log(x)".</param>
internal sealed class ExpressionParser(Scanner scanner, IReadOnlyList<string>? known = null)
{
    private const int MostMembers = 100_000;

    /// <summary>The names that are parameters, which have the same value in every period.</summary>
    public IReadOnlyList<string> Parameters { get; init; } = [];

    /// <param name="text">What the user typed.</param>
    /// <param name="what">What to call it in a message.</param>
    /// <param name="parameters">The names in it that are not columns.</param>
    public static Expression Parse(string text, string what, IReadOnlyList<string>? parameters = null)
    {
        Scanner scanner = new(text, what);
        Expression expression = new ExpressionParser(scanner) { Parameters = parameters ?? [] }.Whole();
        scanner.ExpectEnd(RemedyAtEnd(scanner, what));
        return expression;
    }

    public static Expression Difference(Expression left, Expression right) => Functions.Minus(left, right);

    public Expression Whole() => Chain(Conjunction(), NextOr);

    public Expression Sum()
    {
        List<Expression> terms = [Product()];
        while (true)
        {
            if (scanner.Accept("+"))
                terms.Add(Product());
            else if (scanner.Accept("-"))
                terms.Add(Functions.Negate(Product()));
            else
                return terms.Count == 1 ? terms[0] : new SumExpression(terms);
        }
    }

    /// <summary>A number, a name, a call or a bracket.</summary>
    public Expression Atom()
    {
        int start = scanner.Position;
        if (scanner.Name(known) is { } name)
        {
            if (scanner.Accept("("))
                return Prepared(Call(name, start), start);
            if (name is "TRUE" or "FALSE")
                return new NumberExpression(name == "TRUE" ? 1 : 0);
            return new NameExpression(name);
        }

        if (Literal() is { } literal)
            return literal;
        scanner.Expect("(", "expected a name, a number or a bracket here");
        Expression inner = scanner.Nested(Whole);
        ExpectClosingBracket();
        return Prepared(inner, start);
    }

    /// <summary>Makes a column of an expression with is.na(), which must see the rows that get dropped.</summary>
    /// <param name="expression">What was just read.</param>
    /// <param name="start">Where its text began.</param>
    public Expression Prepared(Expression expression, int start)
    {
        if (expression is PreparedExpression || !AsksForMissing(expression))
            return expression;
        if (!expression.Names().Any(Parameters.Contains))
            return new PreparedExpression(scanner.Since(start, keepBackticks: true), expression);
        if (expression is CallExpression { Operation: Operation.IfElse or Operation.IsMissing })
            throw scanner.Error($"keep the parameters apart from is.na(), as in b*ifelse(is.na(x), 0, x)", start);
        return expression;
    }

    private static bool AsksForMissing(Expression expression) =>
        expression switch
        {
            CallExpression { Operation: Operation.IsMissing } => true,
            PreparedExpression prepared => AsksForMissing(prepared.Source),
            _ => expression.Operands.Any(AsksForMissing),
        };

    private static string RemedyAtEnd(Scanner scanner, string what)
    {
        if (scanner.Sees("="))
            return what == "moment" ? "a moment is an expression alone, with no equals sign" : "to compare, write ==";
        if (scanner.Sees("<") || scanner.Sees(">"))
            return "join two comparisons with &, as in 5 < x & x < 6";
        if (scanner.Sees("and ") || scanner.Sees("or ") || scanner.Sees("in "))
            return "write & for and, | for or, and %in% for in";
        if (scanner.Sees("$") || scanner.Sees("["))
            return "write a column's name alone, without $ or [ ]";
        return "expected an operator such as + or * here";
    }

    private CallExpression? NextOr(Expression left)
    {
        bool isOr = scanner.Accept("||") || scanner.Accept("|");
        return isOr ? new CallExpression(Operation.Or, left, Conjunction()) : null;
    }

    private Expression Conjunction() => Chain(Comparison(), NextAnd);

    private CallExpression? NextAnd(Expression left)
    {
        bool isAnd = scanner.Accept("&&") || scanner.Accept("&");
        return isAnd ? new CallExpression(Operation.And, left, Comparison()) : null;
    }

    private Expression Comparison()
    {
        if (scanner.Accept("!"))
            return new CallExpression(Operation.Not, scanner.Nested(Comparison));

        Expression left = Sum();
        if (scanner.Accept("<="))
            return new CallExpression(Operation.LessOrEqual, left, Sum());
        if (scanner.Accept(">="))
            return new CallExpression(Operation.LessOrEqual, Sum(), left);
        if (scanner.Accept("<"))
            return new CallExpression(Operation.Less, left, Sum());
        if (scanner.Accept(">"))
            return new CallExpression(Operation.Less, Sum(), left);
        if (scanner.Accept("=="))
            return new CallExpression(Operation.Equal, left, Sum());
        if (scanner.Accept("!="))
            return new CallExpression(Operation.Not, new CallExpression(Operation.Equal, left, Sum()));
        return left;
    }

    private Expression Product() => Chain(Special(), NextFactor);

    private CallExpression? NextFactor(Expression left)
    {
        if (scanner.Accept("*"))
            return new CallExpression(Operation.Multiply, left, Special());
        return scanner.Accept("/") ? new CallExpression(Operation.Divide, left, Special()) : null;
    }

    // R's operators between percent signs.
    private Expression Special() => Chain(Signed(), NextSpecial);

    private Expression? NextSpecial(Expression left)
    {
        if (scanner.Accept("%in%"))
            return new CallExpression(Operation.In, [left, .. Members()]);
        if (scanner.Accept("%%"))
            return new CallExpression(Operation.Remainder, left, Signed());
        if (scanner.Accept("%/%"))
            return Functions.Quotient(left, Signed());
        if (scanner.Sees("%"))
            throw scanner.Error($"the operators with a % are %in%, %% for the remainder, and %/%");
        return null;
    }

    private Expression Signed()
    {
        if (scanner.Accept("-"))
            return Functions.Negate(scanner.Nested(Signed));
        if (scanner.Accept("+"))
            return scanner.Nested(Signed);

        Expression atom = Atom();
        bool isPower = scanner.Accept("^") || scanner.Accept("**");
        return isPower ? new CallExpression(Operation.Power, atom, scanner.Nested(Signed)) : atom;
    }

    // Each link of a chain deepens the tree, and so counts towards the limit.
    private Expression Chain(Expression left, Func<Expression, Expression?> extend)
    {
        Expression? longer = extend(left);
        return longer is null ? left : scanner.Nested(() => Chain(longer, extend));
    }

    private Expression? Literal()
    {
        if (scanner.DateAhead() is { } date)
        {
            throw scanner.Error(
                $"{date} looks like a date, but would be computed as arithmetic. Put a date in quotes, year first, "
                    + $"as in \"2020-06-01\". For arithmetic, put spaces around the signs"
            );
        }

        int start = scanner.Position;
        if (scanner.Number() is { } number)
            return new NumberExpression(number, scanner.TypedSince(start));
        return scanner.Text() is { } text ? new TextExpression(text) : null;
    }

    // What follows %in%: c(1, 2, 5:9), or one value or range alone.
    private List<Expression> Members()
    {
        List<Expression> members = [];
        bool isList = scanner.Accept("c(") || scanner.Accept("c (") || scanner.Accept("(");
        do
        {
            if (Range() is { } range)
                members.AddRange(range.Select(value => new NumberExpression(value)));
            else
                members.Add(Member());
            if (members.Count > MostMembers)
                throw scanner.Error($"the list has more than {MostMembers:N0} values. Write x >= 1 & x <= 5 instead");
        } while (isList && scanner.Accept(","));

        if (isList)
            ExpectClosingBracket();
        return members;
    }

    private Expression Member()
    {
        int start = scanner.Position;
        Expression? member = scanner.Sees("[") ? null : scanner.Nested(Signed);
        if (member is null || Comparisons.LiteralOf(member) is null)
            throw scanner.Error(
                $"%in% takes numbers or quoted texts, as in x %in% c(1, 5:9) or c(\"a\", \"b\")",
                start
            );
        return member;
    }

    /// <summary>The whole numbers of a range such as 1:4, if one comes next. A very long one is cut short.</summary>
    public List<int>? Range()
    {
        int start = scanner.Position;
        int? first = scanner.Integer();
        int? last = first is not null && scanner.Accept(":") ? scanner.Integer() : null;
        if (first is null || last is null)
        {
            scanner.Position = start;
            return null;
        }

        int step = last >= first ? 1 : -1;
        List<int> values = [first.Value];
        while (values[^1] != last && values.Count <= MostMembers)
            values.Add(values[^1] + step);
        return values;
    }

    private Expression Call(string name, int start)
    {
        if (Shifts.IsFunction(name))
            return Shift(name);

        if (Functions.Find(name) is not { } function)
            throw scanner.Error(Functions.Refusal(name), start);
        List<Expression> arguments = [scanner.Nested(Whole)];
        while (scanner.Accept(","))
        {
            if (function.Optional is not null)
                scanner.AcceptArgumentName(function.Optional);
            arguments.Add(scanner.Nested(Whole));
        }

        if (scanner.Sees("="))
            throw scanner.Error($"{name} takes no argument of this name. To compare, write ==");
        ExpectClosingBracket();

        int most = function.Arguments + (function.Optional is null ? 0 : 1);
        if (arguments.Count < function.Arguments || arguments.Count > most)
        {
            string needed = Wording.Count(function.Arguments, "argument");
            string optional = function.Optional is null ? "" : $" and perhaps the {function.Optional}";
            throw scanner.Error($"{name} takes {needed}{optional}, not {arguments.Count}", start);
        }

        return function.Build([.. arguments]);
    }

    private Expression Shift(string function)
    {
        int start = scanner.Position;
        Expression source = scanner.Nested(Whole);
        string sourceText = scanner.Since(start, keepBackticks: true);

        int? periods = 1;
        if (scanner.Accept(","))
        {
            // fixest calls it k, and dplyr n.
            scanner.AcceptArgumentName("k");
            scanner.AcceptArgumentName("n");
            periods = scanner.Integer();
        }

        if (periods is null || !scanner.Accept(")"))
        {
            throw scanner.Error(
                $"{function} takes an expression and perhaps a whole number of periods, as in {function}(x, 2)"
            );
        }

        return Shifts.Of(function, source, sourceText, periods.Value, Parameters);
    }

    private void ExpectClosingBracket() => scanner.Expect(")", "expected a closing bracket here");
}
