using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Tells the user where a valid formula may not mean what they think.</summary>
internal static class FormulaRemarks
{
    private const int LevelsOfAnEffect = 10;

    /// <summary>Notes on outcome ~ regressors | conditioning variables.</summary>
    public static List<Phrase> OnTwoParts(Formula formula, Roles roles, Table table)
    {
        List<Phrase> notes = [];
        Term[] unlisted = Array.FindAll(formula.Regressors, term =>
            !term.IsIntercept && term.IsAmong(roles.Controls) && !term.IsAmong(formula.Given!)
        );
        if (unlisted.Length > 0)
        {
            string labels = Wording.Quoted(unlisted.Select(term => term.Label));
            notes.Add(
                $"A regressor that the variables after the | determine is exogenous, and is its own instrument: "
                    + $"{labels}. R's ivreg would instrument it. Repeat it after the | if this is what you mean."
            );
        }

        if (Term.Intercept.IsAmong(roles.Regressors))
        {
            notes.Add(
                $"The formula removes the constant from the instruments, and two-stage least squares follows that. "
                    + $"Methods that condition on the variables after the | use every function of them, a constant too."
            );
        }

        if (LooksLikeEffects(formula, roles, table))
        {
            notes.Add(
                $"The variables after the | are instruments. If they are meant as fixed effects, as in fixest, "
                    + $"remove that part and name them in [[Absorb]]."
            );
        }

        return notes;
    }

    /// <summary>A warning for each control, such as x:w, that is made from an instrumented regressor.</summary>
    public static List<Message> OnEndogenousControls(Roles roles, Table table)
    {
        List<Message> warnings = [];
        if (Array.TrueForAll(roles.Instruments, term => term.IsIntercept))
            return warnings;

        HashSet<string> ColumnsIn(params Term[] terms) => [.. Formula.NamesIn(terms).Select(name => table[name].Name)];

        // Any one column of a regressor may be the endogenous one, so a control must use them all.
        HashSet<string> inInstruments = ColumnsIn(roles.Instruments);
        Term[] instrumented = Array.FindAll(roles.Regressors, term => !ColumnsIn(term).IsSubsetOf(inInstruments));
        foreach (Term control in roles.Controls)
        {
            HashSet<string> inControl = ColumnsIn(control);
            if (Array.Find(instrumented, term => ColumnsIn(term).IsSubsetOf(inControl)) is not { } regressor)
                continue;
            Phrase text =
                $"'{control.Label}' is taken as exogenous, and so is its own instrument, but it is made from "
                + $"'{regressor.Label}', which is instrumented. That biases the fit if the latter is endogenous. "
                + $"Instrument both, as in y ~ w | x + x:w ~ z + z:w.";
            warnings.Add(new("endogenous_control", text));
        }

        return warnings;
    }

    // fixest's y ~ x | firm + year: after the bar stand only codes, and none of the regressors.
    private static bool LooksLikeEffects(Formula formula, Roles roles, Table table)
    {
        if (Array.Exists(roles.Controls, term => !term.IsIntercept && term.IsAmong(formula.Regressors)))
            return false;

        bool hasManyLevels = false;
        foreach (Term term in formula.Given!.Where(term => !term.IsIntercept))
        {
            if (term.Variables is not [{ BareColumn: { } name }])
                return false;
            double[] values = table[name].Values;
            if (!Array.TrueForAll(values, double.IsInteger))
                return false;
            hasManyLevels |= values.DistinctUpTo(LevelsOfAnEffect) == LevelsOfAnEffect;
        }

        return hasManyLevels;
    }
}
