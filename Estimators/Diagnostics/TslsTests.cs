using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>
/// The two tests that go with two-stage least squares. Each is null where the model does not allow it.
/// </summary>
internal static class TslsTests
{
    /// <summary>Hansen's J: the least value of the two-step GMM criterion, if there are instruments to spare.</summary>
    public static Diagnostic? Overidentification(ReducedModel plain, Dependence dependence)
    {
        int spare = plain.InstrumentCount - plain.Regressors.Length;
        if (spare <= 0 || plain.InstrumentCount >= dependence.Units)
            return null;

        double[][] instruments = plain.FirstStage.Orthonormal();
        double[] weightedResidual = plain.Tsls.Residual.Times(plain.Weights);
        Dependence counted = dependence.Counting(plain.ParameterCount(dependence));
        Symmetric variance = new(counted.Variance(RowScores.Products(instruments, weightedResidual)));
        if (!variance.IsPositiveDefinite)
            return null;

        Matrix precision = variance.Inverse();
        Vector moments = Columns.Project(instruments, [weightedResidual]);
        Matrix slopes = new InnerProducts(instruments, plain.Regressors, plain.Weights).AsMatrix();
        Matrix bread = slopes.TransposeThisAndMultiply(precision * slopes);
        Vector step = new Symmetric(bread).Inverse() * slopes.TransposeThisAndMultiply(precision * moments);
        Vector rest = moments - slopes * step;

        double statistic = rest * (precision * rest);
        return new("overidentification", statistic)
        {
            PValue = Distributions.ChiSquareTail(statistic, spare),
            DegreesOfFreedom = spare,
        };
    }

    /// <summary>The robust Wu–Hausman F: whether the first-stage residuals help to explain the outcome.</summary>
    public static Diagnostic? Endogeneity(ReducedModel plain, Dependence dependence)
    {
        int regressors = plain.Regressors.Length;
        double[][] errors =
        [
            .. plain
                .Regressors.Select(plain.FirstStage.Residual)
                .Where((error, k) => ControlRemover.Survives(plain.Regressors[k], error, plain.Weights)),
        ];
        WeightedFit fit = new([.. plain.Regressors, .. errors], plain.Weights);
        int tested = fit.Kept.Count(column => column >= regressors);
        int parameters = plain.ParameterCount(dependence) + tested;
        if (tested == 0 || tested >= dependence.Units || parameters >= dependence.Observations)
            return null;

        Dependence counted = dependence.Counting(parameters);
        Regressions regression = fit.Regress([plain.Outcome]);
        RowScores influence = fit.Influence(regression.Residuals[0]);
        Symmetric variance = new(counted.Variance(influence.Entries(influence.Count - tested, tested)));
        if (!variance.IsPositiveDefinite)
            return null;

        Vector slopes = Vector.Build.Dense(regression.Coefficients[0][^tested..]);
        double wald = slopes * (variance.Inverse() * slopes);
        return new("endogeneity", wald / tested)
        {
            PValue = new Reference(counted.DegreesOfFreedom).ChiSquare(wald, tested),
            DegreesOfFreedom = tested,
        };
    }
}
