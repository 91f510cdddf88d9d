using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>The columns of y = Xθ + Cγ + u. Nothing here has been checked for collinearity.</summary>
/// <param name="Outcome">y.</param>
/// <param name="Regressors">
/// X. In a two-part formula, the endogenous regressors. There may be none, and the intercept is one of them if "- 1"
/// removes it from the instruments alone.
/// </param>
/// <param name="Controls">C without the effects. The intercept is first, unless it is removed or absorbed.</param>
/// <param name="Instruments">The excluded instruments, or X where there are none.</param>
/// <param name="Effects">The absorbed effects.</param>
/// <param name="Given">The conditioning on the instruments alone, or else on the columns that X uses.</param>
/// <param name="HasInstruments">Whether there are excluded instruments.</param>
internal sealed record LinearDesign(
    Outcome Outcome,
    NamedColumns Regressors,
    NamedColumns Controls,
    NamedColumns Instruments,
    IReadOnlyList<AbsorbedEffect> Effects,
    Conditioning Given,
    bool HasInstruments
);

/// <summary>Columns of numbers. They may be the table's own, so copy one before changing it.</summary>
internal sealed record NamedColumns(string[] Names, double[][] Values);

/// <summary>A set of dummies that are never formed.</summary>
internal sealed record AbsorbedEffect(string Name, Grouping Levels)
{
    public static AbsorbedEffect Of(Term effect, Table table)
    {
        string name = string.Join('^', effect.Variables.Select(variable => variable.Label));
        double[][] keys = Array.ConvertAll(effect.Variables, variable => Coding.Keys(variable, table));
        return new(name, Grouping.Of(keys));
    }
}
