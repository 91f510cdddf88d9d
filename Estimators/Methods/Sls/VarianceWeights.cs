using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>
/// Weights 1/Var(y | x) from a first fit. The variance is floored, since a wild weight costs more than a rough one.
/// </summary>
internal static class VarianceWeights
{
    private const double LeastShare = 0.05;
    private const double LeastVariance = 1e-300;
    private const int Sweeps = 2;

    // Bandwidths on ranks between 0 and 1, before the factor n^(−1/5).
    private const double WidthForMean = 0.15;
    private const double WidthForSquares = 0.5;

    public static double[] Of(Run run, LinkFunction link, double[][] regressors)
    {
        bool isBinary = link.Outcome.DistinctUpTo(3) == 2;
        double[] variance = isBinary ? Binary(run, link) : Multiplicative(run, link, regressors);

        double typical = isBinary ? variance.Max() : variance.Quantiles(0.5)[0];
        double floor = Math.Max(LeastShare * typical, LeastVariance);
        double[] weights = Array.ConvertAll(variance, value => 1 / Math.Max(value, floor));
        return weights.Times(1 / weights.Average());
    }

    // For two outcomes the mean fixes the variance.
    private static double[] Binary(Run run, LinkFunction link)
    {
        (double low, double high) = Points.Extent(link.Outcome);
        double[] means = SmoothOnRanks(run, link.Index, link.Outcome, WidthForMean);
        return Array.ConvertAll(means, mean => (mean - low) * (high - mean));
    }

    // A product of one smooth factor for each variable, fitted in turn. It follows the variance in any of them, at
    // the cost of sums on a line.
    private static double[] Multiplicative(Run run, LinkFunction link, double[][] regressors)
    {
        double[] fitted = link.LeaveOut(run);
        double[] squares = Columns.Of(fitted.Length, i => Math.Pow(link.Outcome[i] - fitted[i], 2));
        double[] variance = Columns.Constant(squares.Length, Math.Max(squares.Average(), LeastVariance));
        double[][] variables = [link.Index, .. regressors];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (double[] variable in variables)
            {
                double[] factors = SmoothOnRanks(run, variable, squares.Over(variance), WidthForSquares);
                double[] floored = Array.ConvertAll(factors, factor => Math.Max(factor, LeastShare));
                variance = variance.Times(floored);
            }
        }

        return variance;
    }

    // A row's own error must stay out of its weight.
    private static double[] SmoothOnRanks(Run run, double[] x, double[] values, double width)
    {
        // These ranks run to n, so n^(−1/5) becomes n^(4/5).
        double bandwidth = width * Math.Pow(x.Length, 0.8);
        KernelSpace space = KernelSpace.Line(Ordering.Midranks(x), Kernel.Gaussian, bandwidth);
        double[] ones = Columns.Constant(x.Length, 1);
        double[][] sums = run.With(space, smoother => smoother.Sums([values, ones], leaveOut: true));
        return sums[0].Over(sums[1]);
    }
}
