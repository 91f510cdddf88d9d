namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>A function that expressions may call.</summary>
/// <param name="Name">As in R.</param>
/// <param name="Arguments">How many it needs.</param>
/// <param name="Build">Writes it in terms of operations.</param>
/// <param name="Optional">The name of one more argument, which it can do without.</param>
internal sealed record Function(
    string Name,
    int Arguments,
    Func<Expression[], Expression> Build,
    string? Optional = null
);

/// <summary>The functions of one row's values, and what to write for those that other programs have.</summary>
internal static class Functions
{
    private static readonly Function[] All =
    [
        new("log", 1, x => x.Length == 1 ? Log(x[0]) : Over(Log(x[0]), Log(x[1])), Optional: "base"),
        Plain("ln", Operation.Log),
        Plain("exp", Operation.Exp),
        Plain("sqrt", Operation.Sqrt),
        Plain("abs", Operation.Abs),
        Plain("sin", Operation.Sin),
        Plain("cos", Operation.Cos),
        Plain("sinh", Operation.Sinh),
        Plain("cosh", Operation.Cosh),
        Plain("tanh", Operation.Tanh),
        Plain("asin", Operation.Asin),
        Plain("atan", Operation.Atan),
        Plain("asinh", Operation.Asinh),
        Plain("arcsinh", Operation.Asinh),
        Plain("pnorm", Operation.NormalCdf),
        Plain("dnorm", Operation.NormalDensity),
        Plain("plogis", Operation.Logistic),
        Plain("sign", Operation.Sign),
        Plain("floor", Operation.Floor),
        Plain("is.na", Operation.IsMissing),
        Plain("ifelse", Operation.IfElse, 3),
        Plain("min", Operation.Min, 2),
        Plain("max", Operation.Max, 2),
        Plain("pmin", Operation.Min, 2),
        Plain("pmax", Operation.Max, 2),
        new("I", 1, x => x[0]),
        new("as.Date", 1, x => x[0]),
        new("as.numeric", 1, x => new SumExpression(x)),
        Plain("as.integer", Operation.Truncate),
        Plain("trunc", Operation.Truncate),
        new("ceiling", 1, x => Negate(Call(Operation.Floor, Negate(x[0])))),
        new("round", 1, x => x.Length == 1 ? Call(Operation.Round, x[0]) : Round(x[0], x[1]), Optional: "digits"),
        new("log1p", 1, x => Log(new SumExpression([x[0], Number(1)]))),
        new("log10", 1, x => Over(Log(x[0]), Number(Math.Log(10)))),
        new("log2", 1, x => Over(Log(x[0]), Number(Math.Log(2)))),
        new("expm1", 1, x => Minus(Call(Operation.Exp, x[0]), Number(1))),
        new("qlogis", 1, x => Negate(Log(Minus(Over(Number(1), x[0]), Number(1))))),
        new("tan", 1, x => Over(Call(Operation.Sin, x[0]), Call(Operation.Cos, x[0]))),
        new("acos", 1, x => Minus(Number(Math.PI / 2), Call(Operation.Asin, x[0]))),
    ];

    /// <summary>Formulas written for Python put np. before the name.</summary>
    public static Function? Find(string name)
    {
        string bare = name.StartsWith("np.", StringComparison.Ordinal) ? name["np.".Length..] : name;
        return Array.Find(All, function => function.Name == bare);
    }

    /// <summary>Why a name cannot be called, and what to write instead.</summary>
    public static Phrase Refusal(string name)
    {
        if (Substitute(name) is { } substitute)
            return $"{name}() is not supported here. {substitute}";

        string[] names = [.. All.Select(function => function.Name), "lag", "lead", "diff", "factor", "poly"];
        return $"there is no function '{Spelling.Shorten(name)}'. {Spelling.Suggest(name, names)}";
    }

    public static Expression Minus(Expression left, Expression right) => new SumExpression([left, Negate(right)]);

    public static Expression Negate(Expression x) => Call(Operation.Negate, x);

    /// <summary>R's %/%.</summary>
    public static Expression Quotient(Expression x, Expression divisor) => Call(Operation.Floor, Over(x, divisor));

    private static Phrase? Substitute(string name)
    {
        switch (name)
        {
            case "factor" or "as.factor" or "C" or "i" or "relevel" or "poly":
                return $"It must be a whole term of a formula, outside any other function";
            case "offset":
                return $"Subtract the offset from the outcome, as in I(y - w) ~ x";
            case "c" or "cbind" or "sw" or "sw0" or "csw" or "csw0" or "mvsw":
                return $"Fit one model at a time, with one outcome";
            case "bs" or "ns" or "s" or "te" or "lo" or "rcs":
                return $"Write poly(x, 3), or a linear spline such as x + pmax(x - 10, 0)";
            case "cut" or "bin":
                return $"Make groups by arithmetic, as in factor(floor(x / 10)) or I(x > 10)";
            case "interaction" or "paste" or "paste0":
                return $"Write factor(a)*factor(b), or a^b among the absorbed effects";
            case "ordered" or "as.ordered" or "as.character" or "strata" or "ref":
                return $"Write factor(g), or relevel(g, ref = \"b\") to choose the base level";
            case "sunab":
                return $"Compute the time since treatment as a column, and write factor(cohort):factor(since)";
            case "cluster":
                return $"Name the column in [[Cluster]]";
            case "Q":
                return $"Put the name in backticks";
            case "year" or "month" or "format":
                return $"Add it as a column, or compare with a date, as in date >= \"2020-01-01\"";
            case "between":
                return $"Write x >= 1 & x <= 5";
            case "inlist":
                return $"Write x %in% c(1, 2, 3)";
            case "missing" or "mi" or "is.nan" or "isna" or "complete.cases":
                return $"Write is.na(x)";
            case "scale" or "center" or "standardize" or "mean" or "median" or "sd" or "var" or "sum" or "cumsum":
            case "quantile" or "rank" or "ave":
                return $"It looks at all rows at once. Type its value, as in I(x - 12.5), or compute it as a column";
            default:
                return null;
        }
    }

    private static Function Plain(string name, Operation operation, int arguments = 1) =>
        new(name, arguments, x => Call(operation, x));

    private static CallExpression Call(Operation operation, params Expression[] arguments) => new(operation, arguments);

    private static NumberExpression Number(double value) => new(value);

    private static CallExpression Log(Expression x) => Call(Operation.Log, x);

    private static CallExpression Over(Expression top, Expression bottom) => Call(Operation.Divide, top, bottom);

    private static CallExpression Round(Expression x, Expression digits)
    {
        Expression scale = Call(Operation.Power, Number(10), digits);
        return Over(Call(Operation.Round, Call(Operation.Multiply, x, scale)), scale);
    }
}
