using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Fitting;

/// <summary>Refuses the options that have no meaning in a model with controls, or would bias it.</summary>
internal static class ControlOptions
{
    /// <summary>What the method and the formula alone decide.</summary>
    public static void Check(SmoothingEstimator settings, Approach approach, LinearDesign design)
    {
        Require.That(
            settings.Variance is not (Variance.Information or Variance.Hessian or Variance.Misspecified),
            "not_applicable",
            $"These standard errors do not allow for the removal of the controls. Leave out [[Variance]], or write "
                + $"the two-part formula y ~ x + c | z + c."
        );
        Require.That(
            settings.Bends is null || approach is not (Approach.None or Approach.Linear),
            "not_applicable",
            $"Least squares and two-stage least squares have no bends. Leave out [[Bends]]."
        );

        bool hasWeights = approach == Approach.EfficientKernel;
        Require.That(
            settings.VarianceGiven.Count == 0 || hasWeights,
            "not_applicable",
            $"[[VarianceGiven]] shapes the weights of sel, local and efficient smd, and this fit has none. "
                + $"Leave it out."
        );
        Require.That(
            settings.WeightBandwidth is null || hasWeights || design.HasInstruments,
            "not_applicable",
            $"[[WeightBandwidth]] smooths efficient weights and the kernel F, and this fit has neither. Leave it out."
        );

        RequireNoControl(settings.Start.Keys, design, $"[[Start]]");
        RequireNoControl(settings.Bounds.Keys, design, $"[[Bounds]]");
        RequireNoControl(settings.At?.Keys ?? [], design, $"[[At]]");
    }

    /// <summary>Weights that follow the outcome or an endogenous regressor are correlated with the error.</summary>
    public static void RequireExogenousVariance(SmoothingEstimator settings, FormulaModel formula, Table table)
    {
        if (settings.VarianceGiven.Count == 0)
            return;

        IEnumerable<string> used = Formula.NamesIn(Conditioning.Parse([.. settings.VarianceGiven]));
        string[] endogenous = [.. used.Select(name => table[name].Name).Intersect(formula.EndogenousColumns(table))];
        Require.That(
            endogenous.Length == 0,
            "invalid_value",
            $"[[VarianceGiven]] names {Wording.Quoted(endogenous)}, which moves with the error, so the weights would "
                + $"bias the fit. Name instruments or controls only."
        );
    }

    /// <summary>
    /// Matching rows on a column makes every function of it an instrument. That is harmless only if it is one already,
    /// or if the controls remove all those functions.
    /// </summary>
    public static void RequireHarmlessMatching(
        SmoothingEstimator settings,
        FormulaModel formula,
        ReducedModel plain,
        Table table
    )
    {
        if (settings.Exact.Count == 0)
            return;

        Conditioning instruments = formula.Linear(table, exact: []).Given;
        string[] others = [.. settings.Exact.Where(name => !instruments.Determines([name]))];
        if (others.Length == 0)
            return;

        // If the controls remove a function with a random value in each cell, they remove every function of the cells.
        Grouping cells = Grouping.Of(Array.ConvertAll(others, name => table[name].Identifiers()));
        double[] function = Array.ConvertAll(cells.OfRow, cell => Sampling.Uniform(1, 0, cell));
        double[] rest = plain.Remover.Residuals([function])[0];
        Require.That(
            !ControlRemover.Survives(function, rest, plain.Weights),
            "invalid_value",
            $"Matching on {Wording.Quoted(others)} with [[Exact]] would make it an instrument. If it is a control, "
                + $"add {string.Join('^', others)} to the absorbed effects; if it is an instrument, list it as one."
        );
    }

    private static void RequireNoControl(IEnumerable<string> names, LinearDesign design, Phrase option)
    {
        string[] controls = [.. names.Intersect(design.Controls.Names)];
        Require.That(
            controls.Length == 0,
            "unknown_parameter",
            $"{option} names the control {Wording.Quoted(controls)}. Controls are fitted by least squares, so it "
                + $"takes only the regressors: {Wording.Quoted(design.Regressors.Names)}."
        );
    }
}
