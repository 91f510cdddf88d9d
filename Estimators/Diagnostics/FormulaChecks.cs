using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>Checks on a model without controls that hold whatever the method.</summary>
internal static class FormulaChecks
{
    // A residual below this share of the outcome is rounding.
    private const double LeastResidualShare = 1e-13;

    /// <summary>The regressors of a formula that the conditioning variables do not determine.</summary>
    public static string[]? Endogenous(this BoundModel model) =>
        model.Outcome is null ? null : [.. model.Names.Where((_, k) => !model.Exogenous[k])];

    /// <summary>Refuses a formula that fits exactly, and warns of one with too few instruments.</summary>
    public static void CheckFormula(this BoundModel model, IWarnings warnings)
    {
        if (model.Outcome is not { } outcome)
            return;
        RequireError(outcome, model.Moments(model.Start)[0]);

        string[] endogenous = model.Endogenous()!;
        int excluded = model.Given.Names.Except(model.Names).Count();
        if (model.Given.Groups is null && excluded < endogenous.Length)
            WarnOfTooFewInstruments(endogenous, warnings);
    }

    /// <summary>Refuses a residual that is zero.</summary>
    public static void RequireError(Outcome outcome, double[] residual) =>
        Require.That(
            Columns.RootMeanSquare(residual) > LeastResidualShare * Columns.RootMeanSquare(outcome.Values),
            "exact_fit",
            $"The regressors fit '{outcome.Name}' exactly, which leaves no error to estimate from. Check that the "
                + $"outcome is not constant, and is not among them."
        );

    public static void WarnOfTooFewInstruments(string[] endogenous, IWarnings warnings) =>
        warnings.Warn(
            "too_few_instruments",
            $"There are fewer excluded instruments than endogenous regressors ({string.Join(", ", endogenous)}), so "
                + $"only nonlinearity can identify the model. If some are controls, repeat them after the |."
        );

    /// <summary>Tells a user whose two-part formula holds controls what that means, and how else to write it.</summary>
    public static void NoteControlsAsInstruments(FormulaModel formula, Run run)
    {
        if (formula.InControlsForm(run.Table) is not { } rewritten)
            return;

        run.Note(
            $"The controls after the | act as instruments too, so curvature in them can make this fit look precise "
                + $"whatever the excluded instruments are worth. To rely on those alone, write: \"{rewritten}\""
        );
    }

    public static void RequireSmooth(this BoundModel model, string method) =>
        Require.That(
            model.IsSmooth,
            "not_applicable",
            $"The moments jump as the parameters move, and {method} needs derivatives. Use [[Smd]], which takes such "
                + $"moments."
        );
}
