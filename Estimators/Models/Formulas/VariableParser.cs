using System.Globalization;
using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Reads a variable of a formula: a column, a function of columns, a factor or a polynomial.</summary>
internal sealed class VariableParser(Scanner scanner)
{
    private const int HighestDegree = 25;

    private readonly ExpressionParser _expressions = new(scanner);

    /// <summary>One variable, or one for each period of such as lag(x, 1:3).</summary>
    public List<Variable> NextOrRange()
    {
        int start = scanner.Position;
        if (scanner.Name() is { } function && Shifts.IsFunction(function) && scanner.Accept("("))
        {
            int sourceStart = scanner.Position;
            _expressions.Whole();
            string source = scanner.TypedSince(sourceStart);
            if (scanner.Accept(",") && _expressions.Range() is { } range && scanner.Accept(")"))
            {
                if (range.Count > Limits.Parameters)
                    throw scanner.Error($"this range has more than {Limits.Parameters} periods. Use fewer", start);
                return range.ConvertAll(periods => Shift(function, source, periods));
            }
        }

        scanner.Position = start;
        return [Next()];
    }

    public Variable Next()
    {
        int start = scanner.Position;
        Variable variable = Unlabelled();
        return variable with { Label = scanner.Since(start), Typed = scanner.TypedSince(start) };
    }

    private static Variable Shift(string function, string source, int periods)
    {
        string text = string.Create(CultureInfo.InvariantCulture, $"{function}({source}, {periods})");
        return new VariableParser(new(text, "formula")).Next();
    }

    private Variable Unlabelled()
    {
        int start = scanner.Position;
        string? name = scanner.Name();
        if (name is null && scanner.Sees("."))
            throw scanner.Error($"name the columns: ., ..name and .[name] are no shorthands here");
        if (name is null)
            throw scanner.Error($"expected a column name here");

        if (name is "factor" or "as.factor" or "C" or "i" or "relevel" && scanner.Accept("("))
            return Factor(name);
        if (name == "poly" && scanner.Accept("("))
            return Polynomial();

        scanner.Position = start;
        return new("", _expressions.Atom(), IsFactor: false);
    }

    private Variable Factor(string function)
    {
        bool wrapsFactor = function == "relevel" && (scanner.Sees("factor(") || scanner.Sees("as.factor("));
        Expression levels = wrapsFactor ? scanner.Nested(Unlabelled).Expression : Argument();
        string? baseLevel = scanner.Accept(",") ? BaseLevel(function) : null;
        if (scanner.Sees(","))
            throw scanner.Error($"{function}() takes nothing more here. Leave rows out with [[Where]]");
        scanner.Expect(")", "expected a closing bracket here");
        return new("", levels, IsFactor: true) { BaseLevel = baseLevel };
    }

    private string BaseLevel(string function)
    {
        int start = scanner.Position;
        if (function is "i" or "relevel")
        {
            scanner.AcceptArgumentName("ref");
            bool isLevel = scanner.Name() is null && !scanner.Sees(")");
            if (isLevel && Comparisons.LiteralOf(_expressions.Sum()) is { } level)
                return level;
        }

        throw scanner.Error(
            $"{function}() takes no such argument here. For another base level write relevel(g, ref = \"b\"), "
                + $"and for a slope in each level factor(g):x",
            start
        );
    }

    private Variable Polynomial()
    {
        Expression x = Argument();
        int? degree = null;
        if (scanner.Accept(","))
        {
            scanner.AcceptArgumentName("degree");
            degree = scanner.Integer();
        }

        bool isRaw = false;
        if (degree is not null && scanner.Accept(",") && scanner.AcceptArgumentName("raw"))
        {
            isRaw = scanner.Accept("TRUE") || scanner.Accept("T");
            _ = isRaw || scanner.Accept("FALSE") || scanner.Accept("F");
        }

        if (degree is not (>= 1 and <= HighestDegree) || !scanner.Accept(")"))
        {
            throw scanner.Error(
                $"poly takes one variable and a degree from 1 to {HighestDegree}, "
                    + $"as in poly(x, 2) or poly(x, 2, raw = TRUE)"
            );
        }

        return new("", x, IsFactor: false) { Degree = degree.Value, IsRaw = isRaw };
    }

    private Expression Argument()
    {
        int start = scanner.Position;
        return _expressions.Prepared(_expressions.Whole(), start);
    }
}
