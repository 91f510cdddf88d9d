using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Reads the parts of a formula, in the spellings of R's ivreg and fixest, linearmodels and Stata.</summary>
internal sealed class FormulaParser
{
    private const string FullForm = "y ~ controls | effects | x ~ z";

    private readonly Scanner _scanner;
    private readonly TermParser _terms;
    private readonly VariableParser _variables;

    private FormulaParser(string text, string what)
    {
        _scanner = new(text, what);
        _terms = new(_scanner);
        _variables = new(_scanner);
    }

    public static Formula Parse(string text) => new FormulaParser(text, "formula").Whole();

    /// <summary>Controls that are given apart from a formula, with remarks on how they were read.</summary>
    public static Term[] ParseControls(string text, List<Phrase> notes)
    {
        FormulaParser parser = new(text, "controls");
        Term[] terms = parser.SideAlone();
        notes.AddRange(parser._terms.Notes);
        return terms;
    }

    /// <summary>A right-hand side alone, with the intercept unless it removes that.</summary>
    public static Term[] ParseTerms(string text, string what) => new FormulaParser(text, what).SideAlone();

    /// <summary>Absorbed effects alone. Text with no operator in it, such as "firm id", is taken as a column.</summary>
    public static Term[] ParseEffects(string text)
    {
        bool isColumn = text.Trim().Length > 0 && !text.AsSpan().ContainsAny("^+([`");
        if (isColumn)
            return [new([Variable.OfColumn(text.Trim())])];

        FormulaParser parser = new(text, "absorbed effect");
        Term[] effects = parser.Effects();
        parser.ExpectEnd();
        return effects;
    }

    private Term[] SideAlone()
    {
        Term[] terms = _terms.Side();
        ExpectEnd();
        return terms;
    }

    private Formula Whole()
    {
        Variable outcome = Outcome();
        Term[] first = _terms.Side(mayHoldInstruments: true);
        Formula formula = AfterFirstPart(outcome, first);
        ExpectEnd();
        return formula with { Notes = _terms.Notes };
    }

    private Variable Outcome()
    {
        if (_scanner.Sees("~"))
            throw _scanner.Error($"name the outcome before the ~");

        ExpressionParser parser = new(_scanner);
        Expression outcome = parser.Prepared(parser.Sum(), start: 0);
        if (_scanner.Sees("<") || _scanner.Sees(">") || _scanner.Sees("==") || _scanner.Sees("!="))
            throw _scanner.Error($"put a comparison inside I(), as in I(y > 0) ~ x");
        Variable variable = new(_scanner.Since(0), outcome, IsFactor: false) { Typed = _scanner.TypedSince(0) };
        _scanner.Expect(
            "~",
            "expected ~ after the outcome, as in y ~ x + w | z + w. Put a name with spaces in backticks"
        );
        return variable;
    }

    private Formula AfterFirstPart(Variable outcome, Term[] first)
    {
        // y ~ c + [x ~ z], or y ~ c + (x = z)
        if (_terms.Bracketed is { } bracketed)
        {
            Term[] absorbed = _scanner.Accept("|") ? Effects() : [];
            return new(outcome, bracketed.Regressors, bracketed.Instruments) { Controls = first, Effects = absorbed };
        }

        if (!_scanner.Accept("|"))
            return new(outcome, first, Given: null);

        string separators = _scanner.SeparatorsAhead();
        if (separators == "")
            return new(outcome, first, _terms.Side());

        Term[] effects = [];
        if (separators.StartsWith("|~", StringComparison.Ordinal))
        {
            effects = Effects();
            ExpectSeparator("|");
        }

        // Three parts with no second ~ are ivreg's y ~ c | x | z.
        Term[] regressors = _terms.Part("regressor");
        ExpectSeparator(_scanner.Sees("|") ? "|" : "~");
        Term[] instruments = _terms.Part("instrument");
        return new(outcome, regressors, instruments) { Controls = first, Effects = effects };
    }

    private Term[] Effects()
    {
        int start = _scanner.Position;
        if (_scanner.Number() is 0 or 1 && (_scanner.AtEnd || _scanner.Sees("|")))
            return [];
        _scanner.Position = start;

        List<Term> effects = [];
        do
        {
            Term effect = new([_variables.Next()]);
            while (_scanner.Accept("^") || _scanner.Accept(":"))
                effect = effect.Times(new([_variables.Next()]));
            if (_scanner.Sees("["))
                throw _scanner.Error($"varying slopes cannot be absorbed. Put factor(g):x among the controls");
            if (Array.Exists(effect.Variables, variable => variable.Degree > 0))
                throw _scanner.Error($"poly() cannot be absorbed. Put it among the controls");
            if (_scanner.Sees("*") || _scanner.Sees("/"))
                throw _scanner.Error($"to absorb the combinations of two columns, write a^b");
            if (!effect.IsAmong(effects))
                effects.Add(effect);
        } while (_scanner.Accept("+"));
        return [.. effects];
    }

    private void ExpectSeparator(string separator)
    {
        if (!_scanner.Accept(separator))
            throw Unexpected();
    }

    private void ExpectEnd()
    {
        if (!_scanner.AtEnd)
            throw Unexpected();
    }

    private InputException Unexpected()
    {
        if (_scanner.Sees(")"))
            return _scanner.Error($"this bracket was never opened. Remove it");
        if (_scanner.Sees("|"))
            return _scanner.Error(
                $"this is one | too many. The fullest form is {FullForm}; clusters go in [[Cluster]]"
            );
        if (_scanner.Sees("~"))
            return _scanner.Error($"a second ~ follows a |, as in y ~ 1 | x ~ z. The fullest form is {FullForm}");
        return _terms.Unexpected();
    }
}
