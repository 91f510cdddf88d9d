using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Criteria;

/// <summary>
/// A symmetric operator Ω on moments. Minimum distance, GMM, least squares and IV all minimise ½ g'Ωg, and differ
/// only in Ω.
/// </summary>
internal abstract class Weighting(int moments)
{
    protected int Moments => moments;

    /// <summary>Ω applied to each of several fields, in one pass over the pairs.</summary>
    public abstract double[][] Apply(double[][] fields);

    /// <summary>See <see cref="Evaluation.Unit"/>.</summary>
    public virtual double Unit(double[][] g) => Columns.SumOfSquares(g) / (g[0].Length * moments);
}

/// <summary>Least squares. Moments that hold a weight ω once would square it, so Ω is 1/ω.</summary>
internal sealed class LeastSquaresWeighting(int moments, double[]? weights) : Weighting(moments)
{
    public override double[][] Apply(double[][] fields) =>
        weights is null ? fields : Array.ConvertAll(fields, column => column.Over(weights));

    public override double Unit(double[][] g) => Columns.Project(g, Apply(g))[0] / (g[0].Length * Moments);
}

/// <summary>Ω = AA' for instruments A that are orthonormal in some sense.</summary>
/// <param name="instruments">Fields.</param>
/// <param name="moments">q.</param>
/// <param name="standardized">They are orthonormal in the variance of the moments, so Ω is free of units.</param>
internal sealed class ProjectionWeighting(double[][] instruments, int moments, bool standardized) : Weighting(moments)
{
    public override double[][] Apply(double[][] fields)
    {
        Matrix loadings = Columns.Cross(fields, instruments, Moments);
        return Columns.Mix(loadings, instruments, Moments);
    }

    public override double Unit(double[][] g) => standardized ? 1 : base.Unit(g);
}

/// <summary>Σ_i T_i m_i'A_i m_i for the local means m, as in local GMM.</summary>
internal sealed class LocalMeanWeighting(Neighborhoods neighborhoods, int moments, RowMatrices? inverseVariances)
    : Weighting(moments)
{
    public override double[][] Apply(double[][] fields)
    {
        double[][] means = neighborhoods.Means(fields);
        return neighborhoods.Spread(inverseVariances?.Apply(means) ?? means);
    }

    public override double Unit(double[][] g) => inverseVariances is null ? base.Unit(g) : 1;
}

/// <summary>Σ_k (Σ_i g_i 1{x_i ≤ x_k})², of Domínguez and Lobato.</summary>
internal sealed class IndicatorWeighting(Smoother smoother, int moments) : Weighting(moments)
{
    private double? _gain;

    public override double[][] Apply(double[][] fields)
    {
        double[][] below = smoother.Sums(fields, PairWeight.Below);
        return smoother.Sums(below, PairWeight.Above);
    }

    public override double Unit(double[][] g)
    {
        _gain ??= Apply([Columns.Constant(smoother.Count, 1)])[0].Average();
        return _gain.Value * base.Unit(g);
    }
}
