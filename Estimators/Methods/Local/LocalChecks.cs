using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>The warnings that only a local criterion can give rise to.</summary>
internal static class LocalChecks
{
    private const double LeastContinuation = 1e-12;

    // Far tails of a kernel often touch the continuation to no effect, so it matters only above this share of Q.
    private const double NotableContinuation = 0.01;

    private const double FewNeighborsAtMedian = 15;
    private const double FewNeighborsAnywhere = 5;
    private const double NotableInflation = 3;
    private const int FewRows = 100;

    /// <summary>Warns of local problems that were hard, and counts the rows that used the continuation.</summary>
    public static int OfSolution(IWarnings warnings, LocalCriterion criterion, LocalSolution solution)
    {
        Neighborhoods neighborhoods = criterion.Problems.Neighborhoods;
        double[] kept = neighborhoods.Kept;
        int continuedRows = 0;
        double continuedPart = 0;
        for (int i = 0; i < kept.Length; i++)
        {
            if (kept[i] == 0)
                continue;
            bool isBeyond = criterion.Discrepancy.IsBeyond(solution.Value[i]);
            if (isBeyond || solution.Continued[i] > LeastContinuation)
                continuedRows += (int)kept[i];
            double part = isBeyond ? solution.Value[i] : Math.Min(solution.Continued[i], solution.Value[i]);
            continuedPart += kept[i] * part;
        }

        if (continuedRows > 0 && continuedPart > NotableContinuation * kept.Dot(solution.Value))
        {
            warnings.Warn(
                "outside_hull",
                $"Around {Wording.Rows(continuedRows)} the neighbours can hardly or never meet the moment, so the "
                    + $"criterion there is its polynomial continuation. {Remedy(neighborhoods)}"
            );
        }

        int unsolved = (int)kept.Dot(solution.Unsolved);
        if (unsolved > 0)
        {
            warnings.Warn(
                "local_problem_unsolved",
                $"The local problem was not solved to full accuracy for {Wording.Rows(unsolved)}. "
                    + $"{Remedy(neighborhoods)}"
            );
        }

        return continuedRows;
    }

    public static void OfEstimate(
        Problem problem,
        Member member,
        Neighborhoods neighborhoods,
        Vector theta,
        LocalStarts starts
    )
    {
        if (problem.Run.Rows < FewRows)
        {
            problem.Run.Warn(
                "small_sample",
                $"With only {problem.Run.Rows} rows the standard errors may be too small. In simulations with 50 rows "
                    + $"and a skewed regressor, 95% intervals covered 90%. Read borderline p-values with that in mind."
            );
        }

        WarnOfFewNeighbors(problem.Run, neighborhoods);
        if (!member.IsGmm)
            WarnOfInflation(problem, theta, starts.Consistent[0]);
    }

    public static void OfInformation(Problem problem, Neighborhoods neighborhoods, LocalInformation information)
    {
        // With controls, a discrete instrument makes the moments collinear around every row, and that does no harm.
        if (problem.HasControls)
            return;

        bool[] isSingular = information.InverseVariances.Singular;
        int singular = RowsWhere(neighborhoods, i => isSingular[i]);
        if (singular == 0)
            return;

        problem.Run.Warn(
            "singular_local_variance",
            $"The local variance of the moments is singular around {Wording.Rows(singular)}. Drop any moment that "
                + $"repeats another. {Remedy(neighborhoods)}"
        );
    }

    // Counts the kept rows whose centre meets a condition.
    private static int RowsWhere(Neighborhoods neighborhoods, Func<int, bool> holds)
    {
        double[] kept = neighborhoods.Kept;
        return (int)Columns.Of(kept.Length, i => holds(i) ? kept[i] : 0).Sum();
    }

    private static Phrase Remedy(Neighborhoods neighborhoods)
    {
        bool isTrimmed = neighborhoods.Kept.Contains(0);
        Phrase trim = $"leave sparse rows out with [[Trim]]";
        return isTrimmed ? neighborhoods.Smoothing.Remedies() : neighborhoods.Smoothing.Remedies(trim);
    }

    private static void WarnOfFewNeighbors(Run run, Neighborhoods neighborhoods)
    {
        double[] effective = neighborhoods.Effective;
        if (effective.Min() >= FewNeighborsAtMedian)
            return;

        double median = neighborhoods.AtRows(effective).Quantiles(0.5)[0];
        if (median < FewNeighborsAtMedian)
        {
            run.Warn(
                "few_neighbors",
                $"The median row has only {median:F1} effective neighbours, so the standard errors may be too small. "
                    + $"Widen [[Bandwidth]]."
            );
            return;
        }

        int sparse = RowsWhere(neighborhoods, i => effective[i] < FewNeighborsAnywhere);
        if (sparse > 0)
        {
            run.Warn(
                "sparse_rows",
                $"There are fewer than {FewNeighborsAnywhere} effective neighbours around {Wording.Rows(sparse)}. Even "
                    + $"one such row can distort every estimate, standard error and test. {Remedy(neighborhoods)}"
            );
        }
    }

    private static void WarnOfInflation(Problem problem, Vector theta, Vector consistent)
    {
        double[][] final = problem.Model.Moments(theta);
        double[][] first = problem.Model.Moments(consistent);
        double[] ratios = Columns.Of(final.Length, a =>
            Columns.RootMeanSquare(final[a]) / Columns.RootMeanSquare(first[a])
        );
        double ratio = ratios.Min();
        if (ratio is not (> NotableInflation and < double.PositiveInfinity))
            return;

        problem.Run.Warn(
            "inflated_moments",
            $"The moments are {Wording.Number(Math.Round(ratio, 1))} times as large here as at a consistent first "
                + $"estimate. Inflating them lowers a likelihood where a parameter is poorly identified, so do not "
                + $"rely on this fit. Narrow [[Bandwidth]], match factors with [[Exact]], or compare with [[Smd]]."
        );
    }
}
