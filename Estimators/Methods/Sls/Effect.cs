using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>A change of one variable in every row.</summary>
/// <param name="Name">The variable, with its level if it has some.</param>
/// <param name="Before">The index without the change.</param>
/// <param name="After">The index with it.</param>
/// <param name="Steps">For a derivative, the size of each row's change. Null for a change of level.</param>
internal sealed record Effect(string Name, IndexFunction Before, IndexFunction After, double[]? Steps)
{
    private const int MostLevels = 20;
    private const double RelativeStep = 1e-7;

    // A value nearer to zero than this share of the column's spread is stepped as if it lay that far away.
    private const double LeastSize = 1e-3;

    /// <summary>A derivative, or the change from the base level to each other one, or none.</summary>
    public static IEnumerable<Effect> Of(IndexFunction function, string variable)
    {
        Column column = function.Table[variable];
        bool hasLevels = column.Levels is not null || function.IsFactor(variable) || column.Values.DistinctUpTo(3) <= 2;
        if (hasLevels)
            return OfLevels(function, column);
        return function.IsSmoothIn(variable) ? [Derivative(function, column)] : [];
    }

    private static Effect Derivative(IndexFunction function, Column column)
    {
        double spread = column.Values.Spread();
        double[] steps = Array.ConvertAll(column.Values, value => Step(value, spread));
        double[] moved = Columns.Combine(column.Values, [steps], [1]);
        return new(column.Name, function, With(function, column with { Values = moved, Keys = null }), steps);
    }

    // Stepping away from zero, and by a share of the value, stays inside the domain of a log or a root.
    private static double Step(double value, double spread)
    {
        if (value == 0)
            return RelativeStep * spread;
        double size = Math.Max(Math.Abs(value), LeastSize * spread);
        return RelativeStep * Math.CopySign(size, value);
    }

    private static IEnumerable<Effect> OfLevels(IndexFunction function, Column column)
    {
        // A factor's levels are its exact keys. A dummy's are its two numbers.
        if (!function.IsFactor(column.Name))
            column = column with { Keys = null };
        double[] levels = [.. (column.Keys?.Codes ?? column.Values).Distinct().Order()];
        if (levels.Length > MostLevels)
            yield break;

        bool isDummy = levels.Length == 2 && column.Levels is null && !function.IsFactor(column.Name);
        IndexFunction atBase = With(function, column.FilledWith(levels[0]));
        foreach (double level in levels[1..])
        {
            string name = isDummy ? column.Name : $"{column.Name}[{column.Label(level)}]";
            yield return new(name, atBase, With(function, column.FilledWith(level)), Steps: null);
        }
    }

    private static IndexFunction With(IndexFunction function, Column column) =>
        function.On(function.Table.With(column));
}
