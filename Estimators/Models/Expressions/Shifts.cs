using System.Globalization;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>lag(), lead() and diff(), which fixest calls l(), f() and d().</summary>
internal static class Shifts
{
    public static bool IsFunction(string name) => name is "lag" or "lead" or "diff" or "l" or "f" or "d";

    /// <param name="function">One of the six names.</param>
    /// <param name="source">Its first argument.</param>
    /// <param name="sourceText">The same as text.</param>
    /// <param name="periods">Its second argument.</param>
    /// <param name="parameters">The names that are not columns.</param>
    public static Expression Of(
        string function,
        Expression source,
        string sourceText,
        int periods,
        IReadOnlyList<string> parameters
    )
    {
        int lag = function is "lead" or "f" ? -periods : periods;
        bool hasParameters = source.Names().Any(parameters.Contains);
        Expression lagged = hasParameters ? LagColumns(source, lag, parameters) : Lag(source, sourceText, lag);
        if (function is not ("diff" or "d"))
            return lagged;

        Expression difference = Functions.Minus(source, lagged);
        return hasParameters ? difference : new PreparedExpression(Name("diff", sourceText, periods), difference);
    }

    private static Expression Lag(Expression source, string sourceText, int lag)
    {
        if (lag == 0)
            return source;
        string name = Name(lag > 0 ? "lag" : "lead", sourceText, Math.Abs(lag));
        return new PreparedExpression(name, source, lag);
    }

    // One name for lag(x), lag(x, 1) and l(x), so that they are one column.
    private static string Name(string function, string sourceText, int periods) =>
        periods == 1
            ? $"{function}({sourceText})"
            : string.Create(CultureInfo.InvariantCulture, $"{function}({sourceText},{periods})");

    // Last period's value of a function of columns and parameters is that function of last period's columns.
    private static Expression LagColumns(Expression expression, int lag, IReadOnlyList<string> parameters)
    {
        Expression[] operands = [.. expression.Operands.Select(operand => LagColumns(operand, lag, parameters))];
        return expression switch
        {
            PreparedExpression prepared => Lag(prepared, prepared.Name, lag),
            NameExpression name when !parameters.Contains(name.Name) => Lag(name, Scanner.Quote(name.Name), lag),
            CallExpression call => new CallExpression(call.Operation, operands),
            SumExpression => new SumExpression(operands),
            _ => expression,
        };
    }
}
