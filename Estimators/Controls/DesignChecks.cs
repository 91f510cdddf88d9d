using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Controls;

/// <summary>Refuses a model with controls that cannot be fitted, and says what was left out of one that can.</summary>
internal static class DesignChecks
{
    private const int MostNamed = 8;

    // Squares of larger values would overflow in a variance.
    private const double LargestSumOfSquares = 1e200;

    /// <summary>What can be seen before the controls are removed.</summary>
    public static void Before(LinearDesign design)
    {
        int parameters = design.Regressors.Names.Length + design.Controls.Names.Length;
        Require.That(
            parameters <= Limits.Parameters,
            "limit_exceeded",
            $"The model has {parameters} coefficients, and the limit is {Limits.Parameters}. "
                + $"Move factors from the controls to [[Absorb]]."
        );

        NamedColumns outcome = new([design.Outcome.Name], [design.Outcome.Values]);
        foreach (NamedColumns part in new[] { outcome, design.Regressors, design.Controls, design.Instruments })
        {
            for (int c = 0; c < part.Names.Length; c++)
            {
                Require.That(
                    part.Values[c].Dot(part.Values[c]) < LargestSumOfSquares,
                    "invalid_data",
                    $"'{part.Names[c]}' has values too large to compute with. Look for a code that stands for a "
                        + $"missing value, or rescale it."
                );
            }
        }
    }

    /// <summary>What shows once they are.</summary>
    public static void After(ReducedModel plain, Dependence dependence, IWarnings warnings)
    {
        RequireRows(plain, dependence);
        RequireRegressors(plain);
        if (plain.Design.HasInstruments)
            RequireInstruments(plain, warnings);

        string[] dropped = DroppedControls(plain);
        if (dropped.Length > 0)
        {
            string others =
                plain.Design.Effects.Count > 0 ? "other controls or the absorbed effects" : "other controls";
            warnings.Note($"Dropped as collinear with {others}: {Listed(dropped)}.");
        }
    }

    /// <summary>Refuses a model that leaves no degree of freedom.</summary>
    public static void RequireRows(ReducedModel reduced, Dependence dependence)
    {
        int parameters = reduced.ParameterCount(dependence);
        Require.That(
            dependence.Observations > parameters,
            "too_few_rows",
            $"There are {Wording.Count(dependence.Observations)} usable rows for {Wording.Count(parameters)} "
                + $"parameters, with any absorbed levels and bends. Use more rows, or a smaller model."
        );
    }

    /// <summary>A method that smooths uses every function of the instruments, and a constant is one of them.</summary>
    public static void WarnOfFreeConstant(ReducedModel plain, IWarnings warnings)
    {
        LinearDesign design = plain.Design;
        if (!design.HasInstruments || design.Effects.Count > 0)
            return;

        double[] ones = Columns.Constant(plain.Outcome.Length, 1);
        if (!ControlRemover.Survives(ones, plain.Remover.Fit.Residual(ones), plain.Weights))
            return;

        warnings.Warn(
            "constant_as_instrument",
            $"The model has no intercept, so this method uses the constant as an instrument. The fit can then look "
                + $"precise whatever your instruments are worth. Keep the intercept, unless it is surely zero."
        );
    }

    public static string[] DroppedControls(ReducedModel plain) => LeftOut(plain.Design.Controls, plain.Remover.Fit);

    private static void RequireRegressors(ReducedModel plain)
    {
        NamedColumns regressors = plain.Design.Regressors;
        for (int k = 0; k < regressors.Names.Length; k++)
        {
            if (IsZero(plain.Regressors[k]))
                throw Explained(plain, "regressor", regressors.Names[k], regressors.Values[k]);
        }

        string[] collinear = LeftOut(regressors, new(plain.Regressors, plain.Weights));
        Require.That(
            collinear.Length == 0,
            "collinear",
            $"Once the controls are removed, the regressor {Listed(collinear)} is collinear with the others. Remove it."
        );
    }

    private static void RequireInstruments(ReducedModel plain, IWarnings warnings)
    {
        NamedColumns instruments = plain.Design.Instruments;
        for (int c = 0; c < instruments.Names.Length; c++)
        {
            // One level of a factor cannot be taken out of a formula, so it is dropped instead.
            bool isLevel = instruments.Names[c].Contains(']', StringComparison.Ordinal) && plain.InstrumentCount > 0;
            if (IsZero(plain.Instruments[c]) && !isLevel)
                throw Explained(plain, "instrument", instruments.Names[c], instruments.Values[c]);
        }

        int regressors = plain.Regressors.Length;
        Require.That(
            plain.InstrumentCount >= regressors,
            "too_few_instruments",
            $"There are {regressors} endogenous regressors and only "
                + $"{Wording.Count(plain.InstrumentCount, "independent instrument")}. Add an instrument, which may be "
                + $"a function of another such as I(z^2), or move an exogenous regressor to the controls."
        );

        string[] redundant = LeftOut(instruments, plain.FirstStage);
        if (redundant.Length > 0)
            warnings.Note($"Left out of the first stage, as collinear with the rest of it: {Listed(redundant)}.");
    }

    private static InputException Explained(ReducedModel plain, string role, string name, double[] values)
    {
        double[] within = plain.Remover.WithoutEffects([values])[0];
        if (plain.Design.Effects.Count == 0 || ControlRemover.Survives(values, within, plain.Weights))
        {
            return new(
                "collinear",
                $"The {role} '{name}' is constant or collinear with the controls, so nothing of it is left once they "
                    + $"are removed. Leave it out, or leave out a control."
            );
        }

        string effects = Wording.Quoted(plain.Design.Effects.Select(effect => effect.Name));
        return new(
            "absorbed",
            $"The {role} '{name}' is absorbed by the effects {effects}: it does not vary within them. "
                + $"Leave it out, or absorb a coarser effect."
        );
    }

    private static bool IsZero(double[] column) => column.Dot(column) == 0;

    private static string[] LeftOut(NamedColumns columns, WeightedFit fit) =>
        [.. columns.Names.Where((_, c) => !fit.Kept.Contains(c))];

    private static string Listed(string[] names)
    {
        string more = names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "";
        return Wording.Quoted(names.Take(MostNamed)) + more;
    }
}
