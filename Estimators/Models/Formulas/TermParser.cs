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

    private readonly VariableParser _variables = new(scanner);

    /// <summary>Remarks on terms that could have been meant otherwise.</summary>
    public List<Phrase> Notes { get; } = [];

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

    /// <summary>The error for what follows a whole term and is no operator of formulas.</summary>
    public InputException Unexpected()
    {
        if (scanner.Sees("#"))
            return scanner.Error($"write a:b for Stata's a#b, and a*b for a##b, with factor(g) for i.g");
        if (scanner.Sees("$"))
            return scanner.Error($"write a column's name alone, without the data frame and the $");
        if (scanner.Sees("["))
            return scanner.Error(
                $"square brackets cannot follow a name. Write the terms out, and a slope as factor(g):x"
            );
        if (scanner.Sees("<") || scanner.Sees(">") || scanner.Sees("==") || scanner.Sees("!=") || scanner.Sees("%"))
            return scanner.Error($"comparisons and arithmetic in a formula go inside I(), as in I(x > 0)");
        return scanner.Error($"expected + between terms here. Put a name with spaces in backticks");
    }

    private static Term[] InOrder(List<Term> terms) => [.. terms.OrderBy(term => term.Variables.Length)];

    private static IEnumerable<Term> Products(List<Term> left, List<Term> right) =>
        left.SelectMany(term => right.Select(term.Times));

    private List<Term> Sum(List<Term> terms, bool mayHoldInstruments = false, bool isInBrackets = false)
    {
        do
        {
            // A plus may come first, or before a minus.
            scanner.Accept("+");
            bool removes = scanner.Accept("-");
            if (mayHoldInstruments && !removes && SeesInstruments())
                ReadInstruments();
            else
                terms = WithNext(terms, removes, isInBrackets);
        } while (scanner.Sees("+") || scanner.Sees("-"));
        return terms;
    }

    private List<Term> WithNext(List<Term> terms, bool removes, bool isInBrackets)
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
        if (number is not null && removes && isInBrackets && !scanner.Sees("|"))
            throw scanner.Error(
                $"remove the intercept outside brackets. Arithmetic goes inside I(), as in I(x - 1)",
                start
            );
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
        int start = scanner.Position;
        List<Term> terms = Within();
        while (true)
        {
            if (scanner.Accept("*"))
            {
                List<Term> other = Within();
                terms = Distinct(terms.Concat(other).Concat(Products(terms, other)));
            }
            else if (scanner.Accept("/"))
            {
                terms = Nested(terms, start);
            }
            else
            {
                return terms;
            }
        }
    }

    // a/b is a + a:b.
    private List<Term> Nested(List<Term> outer, int start)
    {
        List<Term> inner = Within();
        List<Term> terms = Distinct(outer.Concat(Products([ProductOf(outer)], inner)));
        string typed = scanner.TypedSince(start);
        string meaning = string.Join(" + ", terms.Select(term => term.Typed));
        Notes.Add($"As in R, {typed} stands for {meaning}. A ratio goes inside I().");
        return terms;
    }

    // b %in% a is b:a.
    private List<Term> Within()
    {
        List<Term> terms = Interaction();
        while (scanner.Accept("%in%"))
        {
            if (scanner.Sees("c(") || scanner.Integer() is not null)
                throw scanner.Error($"a test in a formula goes inside I(), as in I(x %in% c(1, 2))");
            terms = Distinct(Products(terms, [ProductOf(Interaction())]));
        }

        return terms;
    }

    private static Term ProductOf(List<Term> terms) =>
        terms.Aggregate(Term.Intercept, (product, term) => product.Times(term));

    private List<Term> Interaction()
    {
        List<Term> terms = Power();
        while (scanner.Accept(":"))
            terms = Distinct(Products(terms, Power()));
        return terms;
    }

    // (a + b + c)^2 is each term, and each product of two.
    private List<Term> Power()
    {
        List<Term> terms = Atom();
        int start = scanner.Position;
        if (!scanner.Accept("^") && !scanner.Accept("**"))
            return terms;

        int? order = scanner.Integer();
        if (order is null && scanner.Name() is not null)
        {
            throw scanner.Error(
                $"a^b stands for pairs only among absorbed effects, as in y ~ c | a^b | x ~ z or in [[Absorb]]. "
                    + $"A power goes inside I(), and one with a parameter needs [[Model.Moments]]",
                start
            );
        }

        // R reads x^2 as x and fixest as its square, so neither is guessed.
        if (order is null or < 1 || terms.Count < 2)
        {
            throw scanner.Error(
                $"arithmetic in a formula goes inside I(), as in I(x^2). Outside it, ^ crosses terms, as in (a + b)^2",
                start
            );
        }

        List<Term> crossed = terms;
        for (int size = 2; size <= Math.Min(order.Value, terms.Count); size++)
            crossed = Distinct(Products(terms, crossed));
        return crossed;
    }

    private List<Term> Atom()
    {
        if (!scanner.Accept("("))
            return _variables.NextTerms();

        List<Term> inner = scanner.Nested(() => Sum([], isInBrackets: true));
        if (scanner.Sees("|"))
            throw scanner.Error($"random effects such as (1 | g) are not supported. For fixed ones, use [[Absorb]]");
        if (scanner.Sees("~") || scanner.Sees("=") && !scanner.Sees("=="))
            throw scanner.Error($"instruments in brackets follow the controls. Write y ~ controls | effects | x ~ z");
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
