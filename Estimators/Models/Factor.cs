using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>
/// Neighbouring two-valued columns of which no row has two set: the dummies of one factor, however they were typed.
/// </summary>
/// <param name="First">The place of its first column.</param>
/// <param name="Counts">For each column, the rows at that level.</param>
/// <param name="BaseCount">The rows at none.</param>
internal sealed record Factor(int First, int[] Counts, int BaseCount)
{
    private const int FewRows = 10;
    private const int MostNamed = 5;

    public static List<Factor> Among(double[][] columns)
    {
        List<Factor> factors = [];

        // The rows that a level of the last factor holds.
        bool[] isTaken = [];
        for (int c = 0; c < columns.Length; c++)
        {
            if (columns[c].DistinctUpTo(3) != 2)
                continue;

            bool[] isSet = RowsSetIn(columns[c]);
            int count = isSet.AsSpan().Count(true);
            Factor? last = factors.LastOrDefault();
            bool isNextToLast = last is not null && last.First + last.Counts.Length == c;
            if (isNextToLast && !Overlap(isSet, isTaken))
            {
                factors[^1] = new(last!.First, [.. last.Counts, count], last.BaseCount - count);
                for (int i = 0; i < isSet.Length; i++)
                    isTaken[i] |= isSet[i];
            }
            else
            {
                factors.Add(new(c, [count], isSet.Length - count));
                isTaken = isSet;
            }
        }

        return factors;
    }

    /// <summary>
    /// The warning for levels with few rows, or null. A sandwich takes a level's variance from that level's own rows,
    /// so with few of them it is far too small.
    /// </summary>
    public static Message? RareLevels(string[] names, double[][] regressors)
    {
        List<string> rare = [];
        void AddIfRare(string level, int count)
        {
            if (count is > 0 and < FewRows)
                rare.Add($"{level} ({Wording.Rows(count)})");
        }

        foreach (Factor factor in Among(regressors))
        {
            for (int level = 0; level < factor.Counts.Length; level++)
                AddIfRare($"'{names[factor.First + level]}'", factor.Counts[level]);
            AddIfRare($"the base level of '{names[factor.First]}'", factor.BaseCount);
        }

        if (rare.Count == 0)
            return null;
        string named = string.Join(", ", rare.Take(MostNamed));
        string others = rare.Count > MostNamed ? $" and {rare.Count - MostNamed} more" : "";
        return new(
            "rare_levels",
            $"Too few rows stand behind {named}{others} for such a level's effect and its standard error to be "
                + $"reliable. Merge rare levels, or leave their rows out with [[Where]]."
        );
    }

    // The higher value counts as set, unless it is zero, as in the Jacobian of a dummy.
    private static bool[] RowsSetIn(double[] column)
    {
        (double low, double high) = Points.Extent(column);
        double set = high == 0 ? low : high;
        return Array.ConvertAll(column, value => value == set);
    }

    private static bool Overlap(bool[] first, bool[] second)
    {
        for (int i = 0; i < first.Length; i++)
        {
            if (first[i] && second[i])
                return true;
        }

        return false;
    }
}
