using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;

namespace GpuEstim.Estimators.Models;

/// <summary>The left-hand side of a formula as numbers.</summary>
/// <param name="Name">As typed.</param>
/// <param name="Values">One for each row.</param>
/// <param name="Note">How a text outcome was coded.</param>
internal sealed record Outcome(string Name, double[] Values, string? Note)
{
    public static Outcome Of(Variable variable, Table table)
    {
        string label = variable.Label;
        Column? column = variable.Expression is NameExpression name ? table[name.Name] : null;
        if (column?.Levels is not { } levels)
            return new(label, Design.Numbers(variable, table), Note: null);

        // Labels on 0 and 1 keep those numbers, even where the labels sort the other way.
        if (column.Fault is null && levels.Length == 2 && column.LevelNumbers is not [1, 0])
            return new(label, column.Values, $"{label} is 1 for '{levels[1]}' and 0 for '{levels[0]}'.");
        if (column.LevelNumbers is not null)
            return new(label, column.Numbers(), $"{label} has value labels, and the numbers behind them were used.");

        if (column.Fault is not null)
            throw new InputException(column.Fault);
        throw new InputException(
            "invalid_data",
            $"The outcome '{label}' is text with {Wording.Count(levels.Length, "level")}. It must be numeric or have "
                + $"two levels; for one level against the rest, write I({label} == \"{levels[^1]}\")."
        );
    }
}
