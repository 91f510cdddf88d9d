using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// The bandwidth of the link behind the average effects. Averaging takes out most of a link's noise but none of its
/// bias, so this is narrower than would suit the link itself.
/// </summary>
internal static class EffectsBandwidth
{
    private const double OfReference = 0.8;
    private const double LeastOfAutomatic = 0.4;
    private const double Narrowing = 0.7;

    // In standard errors of the mean loss.
    private const double ClearRise = 2;

    /// <summary>As a share of the index's standard deviation, for the Gaussian kernel.</summary>
    public static double Share(IndexProblem problem, SlsSolution solution)
    {
        double[] index = problem.Index.Values(solution.Theta);
        double share = OfReference * Shares.Reference(index, Kernel.Gaussian);
        if (solution.Criterion.Share is not { } automatic)
            return share;

        double deviation = index.StandardDeviation();
        double[] Losses(double trial)
        {
            LinkFunction link = new(
                index,
                problem.Outcome.Values,
                solution.Weights,
                Kernel.Gaussian,
                trial * deviation
            );
            double[] errors = new LocalLine(problem.Run, link).LeaveOutErrors(link.Outcome);
            return errors.Times(errors).Times(link.Weights);
        }

        // If twice the bandwidth predicts clearly worse, the link bends within reach of the kernel.
        double least = LeastOfAutomatic * Shares.ForGaussian(automatic, problem.Kernel);
        while (share > least && IsClear(Losses(2 * share).Add(-1, Losses(share))))
            share *= Narrowing;
        return Math.Max(share, least);
    }

    private static bool IsClear(double[] rises) =>
        rises.Average() > ClearRise * rises.StandardDeviation() / Math.Sqrt(rises.Length);
}
