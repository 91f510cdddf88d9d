using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <param name="Label">As typed, without spaces.</param>
/// <param name="Expression">Its value.</param>
/// <param name="IsFactor">Wrapped in factor().</param>
internal sealed record Variable(string Label, Expression Expression, bool IsFactor);

/// <summary>A product of variables. The empty one is the intercept.</summary>
internal sealed record Term(Variable[] Variables)
{
    public string Key { get; } =
        string.Join('\n', Variables.Select(variable => variable.Label).Order(StringComparer.Ordinal));

    public Term Times(Term other) => new([.. Variables.Concat(other.Variables).DistinctBy(variable => variable.Label)]);
}

/// <summary>outcome ~ regressors | conditioning variables, read as R reads it.</summary>
internal sealed record Formula(Variable Outcome, Term[] Regressors, Term[]? Given)
{
    private const int MostTerms = 4 * Limits.Parameters;

    public IEnumerable<string> Names() => NamesIn(Regressors.Concat(Given ?? [])).Concat(Outcome.Expression.Names());

    public static IEnumerable<string> NamesIn(IEnumerable<Term> terms) =>
        terms.SelectMany(term => term.Variables).SelectMany(variable => variable.Expression.Names());

    public static Formula Parse(string text)
    {
        Scanner scanner = new(text, "formula");
        Expression outcome = new ExpressionParser(scanner).Sum();
        Variable labelled = new(scanner.Since(0), outcome, false);
        scanner.Expect(
            "~",
            "expected ~ after the outcome, as in y ~ x + w | z + w. Put a name with spaces in backticks"
        );
        Formula formula = new(labelled, Side(scanner), scanner.Accept("|") ? Side(scanner) : null);
        scanner.ExpectEnd(
            scanner.Sees("|") ? "a formula has at most one |. Repeat the controls after it, as in y ~ x + w | z + w"
            : scanner.Sees("^") || scanner.Sees("/")
                ? "arithmetic in a formula goes inside I(), as in I(x^2). A model that is not linear in its parameters needs --moment"
            : "expected + between terms here. Put a name with spaces in backticks"
        );
        return formula;
    }

    /// <summary>The right-hand side of a formula alone.</summary>
    public static Term[] ParseTerms(string text)
    {
        Scanner scanner = new(text, "conditioning variable");
        Term[] terms = Side(scanner);
        scanner.ExpectEnd("expected the end here. Put a name with spaces in backticks");
        return terms;
    }

    private static Term[] Side(Scanner scanner) => [.. Sum(scanner, [new([])]).OrderBy(term => term.Variables.Length)];

    private static List<Term> Sum(Scanner scanner, List<Term> terms)
    {
        bool remove = scanner.Accept("-");
        do
        {
            int start = scanner.Position;
            double? number = scanner.Number();
            List<Term> next =
                number is null ? Crossing(scanner)
                : number is 0 or 1 && scanner.Name() is null ? [new([])]
                : throw scanner.Error(
                    "the only numbers in a formula are 1 and 0, for the intercept. Put arithmetic inside I(), and a name that starts with a digit in backticks",
                    start
                );
            terms = Distinct(
                scanner,
                remove != (number == 0)
                    ? terms.ExceptBy(next.Select(term => term.Key), term => term.Key)
                    : terms.Concat(next)
            );
            remove = scanner.Accept("-");
        } while (remove || scanner.Accept("+"));
        return terms;
    }

    private static List<Term> Crossing(Scanner scanner)
    {
        List<Term> terms = Interaction(scanner);
        while (!scanner.Sees("**") && scanner.Accept("*"))
        {
            List<Term> other = Interaction(scanner);
            terms = Distinct(scanner, terms.Concat(other).Concat(Products(terms, other)));
        }

        return terms;
    }

    private static List<Term> Interaction(Scanner scanner)
    {
        List<Term> terms = Atom(scanner);
        while (scanner.Accept(":"))
            terms = Distinct(scanner, Products(terms, Atom(scanner)));
        return terms;
    }

    private static IEnumerable<Term> Products(List<Term> left, List<Term> right) =>
        left.SelectMany(term => right.Select(term.Times));

    private static List<Term> Distinct(Scanner scanner, IEnumerable<Term> terms)
    {
        List<Term> distinct = [.. terms.DistinctBy(term => term.Key).Take(MostTerms + 1)];
        return distinct.Count > MostTerms
            ? throw scanner.Error($"it expands to more than {MostTerms} terms. Leave out some interactions")
            : distinct;
    }

    private static List<Term> Atom(Scanner scanner)
    {
        int start = scanner.Position;
        if (scanner.Accept("("))
        {
            List<Term> inner = scanner.Nested(() => Sum(scanner, []));
            scanner.Expect(")", "expected a closing bracket here. Arithmetic in a formula goes inside I()");
            return inner;
        }

        string name = scanner.Name()
            ?? throw scanner.Error(
                scanner.Sees(".") ? "name the columns, as . is not a shorthand here" : "expected a column name here"
            );
        bool isFactor = name is "factor" or "as.factor" or "C" && scanner.Accept("(");
        scanner.Position = isFactor ? scanner.Position : start;
        Expression expression = isFactor ? new ExpressionParser(scanner).Whole() : new ExpressionParser(scanner).Atom();
        if (isFactor)
            scanner.Expect(")", "expected a closing bracket here");
        return [new([new(scanner.Since(start), expression, isFactor)])];
    }
}
