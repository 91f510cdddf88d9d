using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Estimates under random weights, which unlike copies keep a row from predicting itself.</summary>
internal static class SlsBootstrap
{
    private const int ColumnsPerDraw = 64;
    private const int MostSteps = 60;

    /// <summary>The covariance of the draws, or null if most of them failed.</summary>
    /// <param name="problem">Gives the bounds.</param>
    /// <param name="solution">Where each draw starts.</param>
    /// <param name="bandwidth">Is held. At a narrow one, every draw stays in the dip that the estimate lies in.</param>
    /// <param name="resampling">Gives the weights.</param>
    public static Matrix? Covariance(
        IndexProblem problem,
        SlsSolution solution,
        double bandwidth,
        Resampling resampling
    )
    {
        SlsSample sample = solution.Criterion.Sample;
        SlsCriterion criterion = new(problem.Run, sample, problem.Kernel, null) { Multipliers = resampling.Weights };
        Minimizer minimizer = new(problem.Run, criterion);

        double share = bandwidth / sample.Index.Values(solution.Theta).StandardDeviation();
        Vector start = SlsCriterion.Point(solution.Theta, share);
        Constraints held = SlsCriterion.Between(problem.Box, share, share);
        double[] Refit(int draw)
        {
            Search search = Search.For(criterion, start, held, draw: draw, mostSteps: MostSteps);
            Minimum minimum = minimizer.Solve([search])[0];
            return minimum.Converged ? minimum.Theta.ToArray() : Columns.Constant(start.Count, double.NaN);
        }

        double[][] draws = resampling.Collect(ColumnsPerDraw, batch => batch.Select(Refit));
        bool mostFailed = 2 * resampling.Failed > resampling.Draws;
        return mostFailed ? null : Resampling.Covariance(draws, solution.Theta.Count);
    }
}
