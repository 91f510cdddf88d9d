using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Sls;

/// <summary>Weights 1/Var(y | x) from a first fit. They are floored, since a wild weight costs more than a rough one.</summary>
internal static class VarianceWeights
{
    private const double LeastShare = 0.05;
    private const int Sweeps = 2;

    public static double[] Of(Run run, double[] y, double[] fitted, double[] index, double[][] regressors)
    {
        double[] variance =
            y.DistinctUpTo(3) == 2
                ? Binary(run, y, index)
                : Multiplicative(run, Columns.Of(y.Length, i => Math.Pow(y[i] - fitted[i], 2)), [index, .. regressors]);
        double typical = variance.Quantiles(0.5)[0],
            floor = LeastShare * (y.DistinctUpTo(3) == 2 ? variance.Max() : typical);
        double[] weights = Array.ConvertAll(variance, value => 1 / Math.Max(value, Math.Max(floor, 1e-300)));
        return weights.Times(1 / weights.Average());
    }

    // For two outcomes the mean fixes the variance.
    private static double[] Binary(Run run, double[] y, double[] index)
    {
        (double low, double high) = Points.Extent(y);
        return Array.ConvertAll(SmoothOnRanks(run, index, y, 0.15), mean => (mean - low) * (high - mean));
    }

    // A product of one smooth factor for each variable, fitted in turn. It follows the variance in any of them at the cost of sums on a line.
    private static double[] Multiplicative(Run run, double[] squares, double[][] variables)
    {
        double[] variance = Columns.Constant(squares.Length, Math.Max(squares.Average(), 1e-300));
        for (int step = 0; step < Sweeps * variables.Length; step++)
            variance = variance.Times(
                Array.ConvertAll(
                    SmoothOnRanks(run, variables[step % variables.Length], squares.Over(variance), 0.5),
                    factor => Math.Max(factor, LeastShare)
                )
            );
        return variance;
    }

    // A row's own error must stay out of its weight.
    private static double[] SmoothOnRanks(Run run, double[] x, double[] values, double width)
    {
        KernelSpace smoothing = KernelSpace.Line(
            Ordering.Midranks(x),
            Kernel.Gaussian,
            width * Math.Pow(x.Length, 0.8)
        );
        double[][] sums = run.With(smoothing, smoother =>
            smoother.Sums([values, Columns.Constant(x.Length, 1)], leaveOut: true)
        );
        return sums[0].Over(sums[1]);
    }
}
