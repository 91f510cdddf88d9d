using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>The reasons to doubt a single-index fit.</summary>
internal static class SlsChecks
{
    private const double LeastNormalizingZ = 3;

    public static void OfBandwidth(IndexProblem problem, SlsSolution solution)
    {
        if (solution.Doubt == Doubt.FlatLink)
        {
            problem.Run.Warn(
                "flat_link",
                $"The outcome hardly depends on the index, so the coefficients and effects mean little, and their "
                    + $"standard errors are unreliable."
            );
        }
        else if (solution.Doubt == Doubt.NarrowBandwidth)
        {
            problem.Run.Warn(
                "narrow_bandwidth",
                $"The bandwidth ran to its lower limit: the outcome has very little noise, or repeated rows are "
                    + $"predicting each other. Leave out [[Bandwidth]], or give it a value."
            );
        }

        if (problem.Settings.Bandwidth == Bandwidth.CrossValidated && problem.At is null)
        {
            problem.Run.Warn(
                "joint_bandwidth",
                $"Choosing the bandwidth together with the coefficients can fit the noise, and with more than a few "
                    + $"regressors the standard errors are then far too small. Leave out [[Bandwidth]]."
            );
        }

        OfNeighbors(problem, solution);
    }

    public static void OfCoefficients(IndexProblem problem, Vector theta, Matrix covariance)
    {
        if (problem.Index is not LinearIndex linear)
            return;

        // On a standardised index the fixed regressor's coefficient is 1/sd, so the relative error of that sd is the
        // inverse of its z.
        double[] centred = linear.Values(theta).Centred();
        Vector stretch = Columns.Project(linear.Slopes(theta), [centred]) / centred.Dot(centred);
        double relativeError = Math.Sqrt(stretch * (covariance * stretch));
        if (LeastNormalizingZ * relativeError > 1)
        {
            problem.Run.Warn(
                "weak_normalization",
                $"The effect of '{linear.Normalized}' is not clearly different from zero. The other coefficients are "
                    + $"ratios to it, so their sizes, signs and tests are unreliable. Put first a continuous regressor "
                    + $"with a strong effect."
            );
        }

        if (Factor.RareLevels(linear.Names, linear.Slopes(theta)) is { } rare)
            problem.Run.Warn(rare.Code, rare.Text);
    }

    private static void OfNeighbors(IndexProblem problem, SlsSolution solution)
    {
        SlsSample sample = solution.Criterion.Sample;
        int empty = solution.Criterion.Regress(sample.Index.Values(solution.Theta), solution.Bandwidth, []).Empty;
        if (empty == 0)
            return;

        Require.That(
            problem.At is not null || 2 * empty <= sample.Rows.Length,
            "invalid_value",
            $"At this bandwidth {Wording.Rows(empty)} have no neighbour. Widen [[Bandwidth]], which is in the units "
                + $"of the index, or leave it out."
        );
        string verb = problem.Trimming is null ? "use" : "raise";
        problem.Run.Warn(
            "isolated_rows",
            $"{Wording.Rows(empty)} had no neighbour along the index and got the worst possible fit. Widen "
                + $"[[Bandwidth]], or {verb} [[TrimTails]]."
        );
    }
}
