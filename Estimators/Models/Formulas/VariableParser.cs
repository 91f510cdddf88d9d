using System.Globalization;
using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Reads a variable of a formula: a column, a function of columns, a factor or a polynomial.</summary>
internal sealed class VariableParser(Scanner scanner)
{
    private const int HighestDegree = 25;

    private readonly ExpressionParser _expressions = new(scanner);

    /// <summary>One variable as a term, or the terms that fixest's lag(x, 1:3) and i(g, x) are short for.</summary>
    public List<Term> NextTerms()
    {
        int start = scanner.Position;
        string? function = scanner.Name();
        List<Term>? terms = null;
        if (function == "i" && scanner.Accept("("))
            terms = SlopesByLevel();
        else if (function is not null && Shifts.IsFunction(function) && scanner.Accept("("))
            terms = RangeOfShifts(function);
        if (terms is not null)
            return terms;

        scanner.Position = start;
        return [new([Next()])];
    }

    public Variable Next()
    {
        int start = scanner.Position;
        Variable variable = Unlabelled();
        return variable with { Label = scanner.Since(start), Typed = scanner.TypedSince(start) };
    }

    private static Variable Parse(string text) => new VariableParser(new(text, "formula")).Next();

    private string ArgumentText()
    {
        int start = scanner.Position;
        _expressions.Whole();
        return scanner.TypedSince(start);
    }

    // Null unless the second argument is a range.
    private List<Term>? RangeOfShifts(string function)
    {
        string source = ArgumentText();
        if (!scanner.Accept(",") || _expressions.Range() is not { } range || !scanner.Accept(")"))
            return null;
        if (range.Count > Limits.Parameters)
            throw scanner.Error($"this range has more than {Limits.Parameters} periods. Use fewer");

        string Call(int periods) => string.Create(CultureInfo.InvariantCulture, $"{function}({source}, {periods})");
        return range.ConvertAll(periods => new Term([Parse(Call(periods))]));
    }

    // i(g, x, ref = 1) is i(g, ref = 1):x. Null unless the second argument is a variable.
    private List<Term>? SlopesByLevel()
    {
        string levels = ArgumentText();
        if (!scanner.Accept(","))
            return null;

        int second = scanner.Position;
        if (scanner.Name() is null or "TRUE" or "FALSE" || scanner.Sees("="))
            return null;
        scanner.Position = second;
        Variable slope = Next();

        int rest = scanner.Position;
        if (scanner.Accept(","))
            BaseLevel("i");
        string reference = scanner.TypedSince(rest);
        ExpectEndOf("i");
        return [new([Parse($"i({levels}{reference})"), slope])];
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
        ExpectEndOf(function);
        bool alwaysDropsBase = function == "i" && baseLevel is not null;
        return new("", levels, IsFactor: true) { BaseLevel = baseLevel, AlwaysDropsBase = alwaysDropsBase };
    }

    private void ExpectEndOf(string function)
    {
        if (scanner.Sees(","))
            throw scanner.Error($"{function}() takes nothing more here. To merge levels, use ifelse() on the variable");
        scanner.Expect(")", "expected a closing bracket here");
    }

    private string BaseLevel(string function)
    {
        int start = scanner.Position;
        if (function is "i" or "relevel")
        {
            scanner.AcceptArgumentName("ref");
            bool isLevel = !scanner.Sees("c(") && !scanner.Sees(")");
            if (isLevel && Comparisons.LiteralOf(_expressions.Sum()) is { } level)
                return level;
        }

        throw scanner.Error(
            $"{function}() takes no such argument here. For another base level, write relevel(g, ref = \"b\") "
                + $"or i(g, ref = \"b\"), with one level",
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
            if (!isRaw && !scanner.Accept("FALSE"))
                scanner.Expect("F", "raw is TRUE or FALSE");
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
