using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Models;

/// <summary>Neighbouring two-valued columns of which no row has two set: the dummies of one factor, however they were typed.</summary>
/// <param name="First">The place of its first column.</param>
/// <param name="Counts">For each column, the rows at that level.</param>
/// <param name="BaseCount">The rows at none.</param>
internal sealed record Factor(int First, int[] Counts, int BaseCount)
{
    private const int FewRows = 10,
        MostNamed = 5;

    public static List<Factor> Among(double[][] columns)
    {
        List<Factor> factors = [];
        bool[] taken = [];
        for (int c = 0; c < columns.Length; c++)
        {
            if (columns[c].DistinctUpTo(3) != 2)
                continue;
            (double low, double high) = Points.Extent(columns[c]);
            bool[] set = Array.ConvertAll(columns[c], value => value == (high == 0 ? low : high));
            int count = set.AsSpan().Count(true);
            if (
                factors is [.., Factor last]
                && last.First + last.Counts.Length == c
                && !set.Where((isSet, i) => isSet && taken[i]).Any()
            )
            {
                factors[^1] = last with { Counts = [.. last.Counts, count], BaseCount = last.BaseCount - count };
                set = [.. set.Select((isSet, i) => isSet || taken[i])];
            }
            else
            {
                factors.Add(new(c, [count], set.Length - count));
            }

            taken = set;
        }

        return factors;
    }

    /// <summary>A sandwich takes a level's variance from that level's own rows, so with few of them it is far too small.</summary>
    public static void WarnOfRareLevels(IWarnings warnings, string[] names, double[][] regressors)
    {
        List<string> rare = [];
        foreach (Factor factor in Among(regressors))
        {
            for (int level = 0; level <= factor.Counts.Length; level++)
            {
                bool isBase = level == factor.Counts.Length;
                if ((isBase ? factor.BaseCount : factor.Counts[level]) is > 0 and < FewRows and int count)
                    rare.Add(
                        $"{(isBase ? $"the base level of '{names[factor.First]}'" : $"'{names[factor.First + level]}'")} ({Wording.Rows(count)})"
                    );
            }
        }

        if (rare.Count > 0)
        {
            warnings.Warn(
                $"Too few rows stand behind {string.Join(", ", rare.Take(MostNamed))}{(rare.Count > MostNamed ? $" and {rare.Count - MostNamed} more" : "")} for such a level's effect and its standard error to be reliable. "
                    + "Merge rare levels, or leave their rows out with --where."
            );
        }
    }
}
