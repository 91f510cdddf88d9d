using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The regressors and instruments of [x ~ z] or (x = z).</summary>
internal sealed record Instrumented(Term[] Regressors, Term[] Instruments);

/// <summary>
/// Expands one part of a formula into terms, by R's rules. From loose to tight, the operators are + and -, * and /,
/// %in%, : and ^.
/// </summary>
internal sealed class TermParser(Scanner scanner)
{
    private const int MostTerms = 4 * Limits.Parameters;

    /// <summary>What stood in brackets among the terms of a side that may hold instruments.</summary>
    public Instrumented? Bracketed { get; private set; }

    /// <summary>Terms with the intercept, unless they remove it. Products come after their parts.</summary>
    public Term[] Side(bool mayHoldInstruments = false) => InOrder(Sum([Term.Intercept], mayHoldInstruments));

    /// <summary>The regressors or the instruments of a model with controls, where the intercept has no place.</summary>
    public Term[] Part(string member)
    {
        int start = scanner.Position;
        Term[] terms = Side();
        if (!Term.Intercept.IsAmong(terms))
            throw scanner.Error($"the intercept is a control. To remove it, write y ~ 0 + c | x ~ z", start);
        if (terms.Length == 1)
            throw scanner.Error($"this part names no {member}. Write the model as y ~ controls | x ~ z", start);
        return Array.FindAll(terms, term => !term.IsIntercept);
    }

    /// <summary>A column, a function of columns, or either inside factor().</summary>
    public Variable Variable()
    {
        int start = scanner.Position;
        string? name = scanner.Name();
        if (name is null && scanner.Sees("."))
            throw scanner.Error($"name the columns, as . is not a shorthand here");
        if (name is null)
            throw scanner.Error($"expected a column name here");

        bool isFactor = name is "factor" or "as.factor" or "C" && scanner.Accept("(");
        Expression expression;
        if (isFactor)
        {
            expression = new ExpressionParser(scanner).Whole();
            scanner.Expect(")", "expected a closing bracket here");
        }
        else
        {
            scanner.Position = start;
            expression = new ExpressionParser(scanner).Atom();
        }

        return new(scanner.Since(start), expression, isFactor) { Typed = scanner.TypedSince(start) };
    }

    /// <summary>The error for what follows a whole term and is no operator of formulas.</summary>
    public InputException Unexpected() =>
        scanner.Error($"expected + between terms here. Put a name with spaces in backticks");

    private static Term[] InOrder(List<Term> terms) => [.. terms.OrderBy(term => term.Variables.Length)];

    private static IEnumerable<Term> Products(List<Term> left, List<Term> right) =>
        left.SelectMany(term => right.Select(term.Times));

    private List<Term> Sum(List<Term> terms, bool mayHoldInstruments = false)
    {
        bool removes = scanner.Accept("-");
        do
        {
            if (mayHoldInstruments && !removes && SeesInstruments())
                ReadInstruments();
            else
                terms = WithNext(terms, removes);
            removes = scanner.Accept("-");
        } while (removes || scanner.Accept("+"));
        return terms;
    }

    private List<Term> WithNext(List<Term> terms, bool removes)
    {
        int start = scanner.Position;
        double? number = scanner.Number();
        if (number is not null && (number is not (0 or 1) || scanner.Name() is not null))
        {
            throw scanner.Error(
                $"the only numbers in a formula are 1 and 0, for the intercept. "
                    + $"Put arithmetic inside I(), and a name that starts with a digit in backticks",
                start
            );
        }

        List<Term> next = number is null ? Crossing() : [Term.Intercept];

        // "+ 0" removes the intercept, and "- 0" puts it back.
        if (number == 0)
            removes = !removes;
        return removes ? terms.FindAll(term => !term.IsAmong(next)) : Distinct(terms.Concat(next));
    }

    private bool SeesInstruments()
    {
        if (scanner.Sees("["))
            return true;
        return scanner.Sees("(") && scanner.SeparatorsAhead(skip: 1) is "=" or "~";
    }

    private void ReadInstruments()
    {
        if (Bracketed is not null)
            throw scanner.Error($"put all the instrumented regressors in one bracket, as in [x1 + x2 ~ z1 + z2]");

        string closing = scanner.Sees("[") ? "]" : ")";
        scanner.Accept(closing == "]" ? "[" : "(");
        Term[] regressors = Part("regressor");
        if (!scanner.Accept("="))
            scanner.Expect("~", "expected + or the instruments here, as in [x1 + x2 ~ z1 + z2] or (x1 + x2 = z1 + z2)");
        Term[] instruments = Part("instrument");
        scanner.Expect(closing, "expected + or a closing bracket here");
        Bracketed = new(regressors, instruments);
    }

    private List<Term> Crossing()
    {
        List<Term> terms = Interaction();
        while (!scanner.Sees("**") && scanner.Accept("*"))
        {
            List<Term> other = Interaction();
            terms = Distinct(terms.Concat(other).Concat(Products(terms, other)));
        }

        return terms;
    }

    private List<Term> Interaction()
    {
        List<Term> terms = Atom();
        while (scanner.Accept(":"))
            terms = Distinct(Products(terms, Atom()));
        return terms;
    }

    private List<Term> Atom()
    {
        if (!scanner.Accept("("))
            return [new([Variable()])];

        List<Term> inner = scanner.Nested(() => Sum([]));
        scanner.Expect(")", "expected a closing bracket here. Arithmetic in a formula goes inside I()");
        return inner;
    }

    private List<Term> Distinct(IEnumerable<Term> terms)
    {
        List<Term> distinct = [.. terms.DistinctBy(term => term.Key).Take(MostTerms + 1)];
        if (distinct.Count > MostTerms)
            throw scanner.Error($"it expands to more than {MostTerms} terms. Leave out some interactions");
        return distinct;
    }
}
