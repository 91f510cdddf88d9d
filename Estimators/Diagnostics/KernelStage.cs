using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>
/// The strength of the instruments in any shape: the squared t of a regressor on its own kernel mean, which leaves out
/// the row and all that may be correlated with it.
/// </summary>
internal static class KernelStage
{
    /// <summary>The statistic of each regressor.</summary>
    /// <param name="run">The run.</param>
    /// <param name="bent">The model with its bends.</param>
    /// <param name="kernel">On the instruments.</param>
    /// <param name="dependence">With the fit's K.</param>
    public static double[] F(Run run, ReducedModel bent, KernelSpace kernel, Dependence dependence)
    {
        double[][] regressors = FirstStage.OwnParts(bent);
        double[][] means = MeansOfOthers(run, regressors, bent.Weights, QuickSums.Coarsen(kernel), dependence);
        double[][] rests = bent.Remover.Residuals(means);

        double[] statistics = new double[regressors.Length];
        for (int k = 0; k < statistics.Length; k++)
        {
            if (ControlRemover.Survives(regressors[k], rests[k], bent.Weights))
                statistics[k] = SquaredT(regressors[k], rests[k], bent.Weights, dependence);
        }

        return statistics;
    }

    private static double SquaredT(double[] regressor, double[] mean, double[] weights, Dependence dependence)
    {
        WeightedFit fit = new([mean], weights);
        double slope = fit.Coefficients(regressor)[0];
        double variance = dependence.Variance(fit.Influence(fit.Residual(regressor)))[0, 0];
        return slope > 0 && variance > 0 ? FirstStage.Ratio(slope * slope, variance) : 0;
    }

    private static double[][] MeansOfOthers(
        Run run,
        double[][] regressors,
        double[] weights,
        KernelSpace kernel,
        Dependence dependence
    )
    {
        double[][] columns = [.. regressors.Times(weights), weights];
        double[][] sums = QuickSums.With(run, kernel, smoother => smoother.Sums(columns), auxiliary: true);

        // A difference of sums that is this small beside the whole is rounding: no row is left.
        double rounding = run.Engine.Precision == Precision.Single ? 1e-4 : 1e-9;
        double[] leastMass = sums[^1].Times(rounding);
        if (dependence.Groupings.Count == 0)
            SubtractOwnRow(sums, columns, run.Frequencies);
        foreach (Overlap overlap in Overlap.AllOf(dependence.Groupings))
            new OwnClusters(kernel, overlap.Cells).AddTo(sums, -overlap.Sign, columns, run);

        double[] mass = sums[^1];
        double[][] means = sums[..^1];
        Workers.Current.ForRows(mass.Length, 2 * means.Length, (first, end) =>
        {
            foreach (double[] mean in means)
            {
                for (int i = first; i < end; i++)
                    mean[i] = mass[i] > leastMass[i] ? mean[i] / mass[i] : 0;
            }
        });
        return means;
    }

    // A row has weight 1 on itself. Of a row that stands for several observations, only one is its own.
    private static void SubtractOwnRow(double[][] sums, double[][] columns, double[]? frequencies)
    {
        for (int c = 0; c < sums.Length; c++)
            sums[c].Add(-1, frequencies is null ? columns[c] : columns[c].Over(frequencies));
    }
}
