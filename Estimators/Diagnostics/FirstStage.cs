using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>
/// The effective F statistic of Montiel Olea and Pflueger (2013). With one instrument it is the robust F.
/// </summary>
internal static class FirstStage
{
    // An exact first stage has an infinite F, which JSON cannot hold.
    private const double Largest = 1e30;

    /// <summary>The statistic of each regressor.</summary>
    public static double[] F(ReducedModel reduced, Dependence dependence)
    {
        int regressors = reduced.Regressors.Length;
        int instruments = reduced.InstrumentCount;
        int parameters = reduced.ParameterCount(dependence) - regressors + instruments;
        if (instruments < regressors || parameters >= dependence.Observations)
            return new double[regressors];

        // After Sanderson and Windmeijer (2016): the other regressors use up p − 1 of the instruments.
        double factor = instruments / (instruments - regressors + 1.0);
        Dependence counted = dependence.Counting(parameters);
        double[][] basis = reduced.FirstStage.Orthonormal();
        return Array.ConvertAll(OwnParts(reduced), part => factor * EffectiveF(part, basis, reduced, counted));
    }

    /// <summary>
    /// Each regressor less its two-stage fit on the others: what the instruments must explain of it alone.
    /// </summary>
    public static double[][] OwnParts(ReducedModel reduced)
    {
        double[][] regressors = reduced.Regressors;
        if (regressors.Length == 1)
            return regressors;

        double[][] parts = new double[regressors.Length][];
        for (int k = 0; k < parts.Length; k++)
        {
            double[][] others = [.. regressors[..k], .. regressors[(k + 1)..]];
            parts[k] = new TwoStage(regressors[k], others, reduced.FirstStage, reduced.Weights).Residual;
        }

        return parts;
    }

    /// <summary>A squared estimate over its variance, kept finite.</summary>
    public static double Ratio(double square, double variance) =>
        square == 0 ? 0 : Math.Min(square / Math.Max(variance, 0), Largest);

    // In an orthonormal basis Q of the instruments, Π'Z'aZΠ / tr(Var(Π) Z'aZ) is π'π / tr Var(π) with π = Q'ax.
    private static double EffectiveF(double[] regressor, double[][] basis, ReducedModel reduced, Dependence dependence)
    {
        double[] slopes = new InnerProducts(basis, [regressor], reduced.Weights).Totals();
        double[] weightedResidual = reduced.FirstStage.Residual(regressor).MultiplyBy(reduced.Weights);
        double noise = 0;
        foreach (double[] direction in basis)
            noise += dependence.Variance(RowScores.Products([direction], weightedResidual))[0, 0];

        // A many-way variance that was repaired to zero tells nothing.
        bool hasNoVariance = noise == 0 && weightedResidual.Dot(weightedResidual) > 0;
        return hasNoVariance ? 0 : Ratio(slopes.Dot(slopes), noise);
    }
}
