using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>
/// Standard errors of moments that jump assume many small jumps, which add up to a slope. Ties make a few large ones.
/// </summary>
internal static class StepCheck
{
    // A move of so many standard errors must change the equations by what their slopes promise, within this factor.
    private const double Reach = 2;
    private const double MostRatio = 5;

    /// <summary>Whether the estimating equations follow their slopes around θ, in each parameter.</summary>
    public static bool SlopesHold(QuadraticCriterion criterion, Vector theta, Symmetric bread, Matrix covariance)
    {
        double[][] instruments = criterion.WeightedJacobian(theta);
        Matrix inverse = bread.Inverse();
        Vector ImpliedMove(Vector point) => inverse * Columns.Project(instruments, criterion.Model.Moments(point));

        for (int k = 0; k < theta.Count; k++)
        {
            Vector move = covariance.Column(k) * (Reach / Math.Sqrt(covariance[k, k]));
            Vector implied = ImpliedMove(theta + move) - ImpliedMove(theta - move);
            double ratio = implied[k] / (2 * move[k]);
            bool follows = ratio is > 1 / MostRatio and < MostRatio;
            if (!follows || SitsOnATie(criterion.Model, theta, move))
                return false;
        }

        return true;
    }

    public static void Fail(Estimate estimate) =>
        estimate.Fail(
            "large_jumps",
            $"Around this point the moments change in a few large jumps or not at all, so it has no standard errors. "
                + $"The outcome may have ties, or too few rows may lie near the jump. Add noise to a discrete outcome, "
                + $"use a less extreme quantile, or try another [[Start]]."
        );

    /// <summary>
    /// Warns if so many outcomes tie at their quantile that the jump there outweighs the sampling error.
    /// </summary>
    public static void WarnOfTies(IWarnings warnings, Outcome outcome, double level)
    {
        double[] y = outcome.Values;
        int[] order = Ordering.ByColumns([y]);
        double quantile = y[order[(int)(level * (y.Length - 1))]];
        int tied = y.AsSpan().Count(quantile);
        double errorInRows = Math.Sqrt(y.Length * level * (1 - level));
        if (tied <= 1 + 4 * errorInRows)
            return;

        warnings.Warn(
            "tied_quantile",
            $"'{outcome.Name}' is {Wording.Number(quantile)} in {Wording.Rows(tied)}. With such ties at the quantile "
                + $"no coefficients may meet the restriction, and the standard errors do not hold. For counts or "
                + $"rounded values, add uniform noise of one unit to the outcome first."
        );
    }

    // Slopes taken across a tie are huge, and the errors so tiny that even a million of them move the tied rows alone.
    private static bool SitsOnATie(BoundModel model, Vector theta, Vector move) =>
        ChangedMoments(model, theta, 1e6 * move) < 0.8 * ChangedMoments(model, theta, 1e40 * move);

    private static int ChangedMoments(BoundModel model, Vector theta, Vector move)
    {
        double[][] ahead = model.Moments(theta + move);
        double[][] behind = model.Moments(theta - move);
        int changed = 0;
        for (int a = 0; a < ahead.Length; a++)
        {
            for (int i = 0; i < model.Rows; i++)
                changed += Math.Abs(ahead[a][i] - behind[a][i]) > 0 ? 1 : 0;
        }

        return changed;
    }
}
