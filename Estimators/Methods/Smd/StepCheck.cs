using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.Smd;

/// <summary>Standard errors of moments that jump assume many small jumps, which add up to a slope. Ties make a few large ones instead.</summary>
internal static class StepCheck
{
    private const double Reach = 2,
        MostRatio = 5;

    /// <summary>Whether a move of two standard errors in each parameter changes the estimating equations about as their slopes promise.</summary>
    public static bool SlopesHold(QuadraticCriterion criterion, Vector theta, Symmetric bread, Matrix covariance)
    {
        double[][] instruments = criterion.WeightedJacobian(theta);
        Matrix inverse = bread.Inverse();
        Vector Implied(Vector point) => inverse * Columns.Project(instruments, criterion.Model.Moments(point));
        return Enumerable
            .Range(0, theta.Count)
            .All(k =>
            {
                Vector move = covariance.Column(k) * (Reach / Math.Sqrt(covariance[k, k]));
                return (Implied(theta + move) - Implied(theta - move))[k] / (2 * move[k])
                        is > 1 / MostRatio
                            and < MostRatio
                    && !SitsOnATie(criterion.Model, theta, move);
            });
    }

    /// <summary>Warns if so many outcomes tie at their quantile that the jump there outweighs the sampling error.</summary>
    public static void WarnOfTies(IWarnings warnings, Outcome outcome, double level)
    {
        double[] y = outcome.Values;
        double quantile = y[Ordering.ByColumns([y])[(int)(level * (y.Length - 1))]];
        int tied = y.AsSpan().Count(quantile);
        if (tied > 1 + 4 * Math.Sqrt(y.Length * level * (1 - level)))
        {
            warnings.Warn(
                $"'{outcome.Name}' is {Wording.Number(quantile)} in {Wording.Rows(tied)}. With such ties at the quantile no coefficients may meet the restriction, and the standard errors do not hold. "
                    + "For counts or rounded values, add uniform noise of one unit to the outcome first."
            );
        }
    }

    // Slopes taken across a tie are huge, and the errors so tiny that even a million of them move the tied rows alone.
    private static bool SitsOnATie(BoundModel model, Vector theta, Vector move)
    {
        int Moved(double stretch) =>
            model
                .Moments(theta + stretch * move)
                .Zip(model.Moments(theta - stretch * move))
                .Sum(pair => pair.First.Where((ahead, i) => Math.Abs(ahead - pair.Second[i]) > 0).Count());
        return Moved(1e6) < 0.8 * Moved(1e40);
    }
}
