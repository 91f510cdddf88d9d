using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Criteria;

/// <summary>
/// A symmetric operator Ω on moments. Minimum distance, GMM, least squares and IV all minimise ½ g'Ωg, and differ only in Ω.
/// </summary>
internal abstract class Weighting(int moments)
{
    protected int Moments => moments;

    /// <summary>Ω applied to each of several fields, in one pass over the pairs.</summary>
    public abstract double[][] Apply(double[][] fields);

    /// <summary>See <see cref="Evaluation.Unit"/>.</summary>
    public virtual double Unit(double[][] g) => Columns.SumOfSquares(g) / (g[0].Length * moments);
}

/// <summary>Least squares.</summary>
internal sealed class IdentityWeighting(int moments) : Weighting(moments)
{
    public override double[][] Apply(double[][] fields) => fields;
}

/// <summary>Ω = AA' for instruments A that are orthonormal in some sense.</summary>
/// <param name="instruments">Fields.</param>
/// <param name="moments">q.</param>
/// <param name="standardized">The instruments are orthonormal in the variance of the moments, so the criterion is free of units.</param>
internal sealed class ProjectionWeighting(double[][] instruments, int moments, bool standardized) : Weighting(moments)
{
    public override double[][] Apply(double[][] fields) =>
        Columns.Mix(Columns.Cross(fields, instruments, Moments), instruments, Moments);

    public override double Unit(double[][] g) => standardized ? 1 : base.Unit(g);
}

/// <summary>Ω_ij = R_i K_ij R_j, for smooth minimum distance.</summary>
/// <param name="neighborhoods">Gives K.</param>
/// <param name="moments">q.</param>
/// <param name="roots">R, if not the identity.</param>
/// <param name="keepDiagonal">Keep i = j, which biases the estimate a little but makes the criterion non-negative.</param>
internal sealed class KernelWeighting(
    Neighborhoods neighborhoods,
    int moments,
    RowMatrices? roots = null,
    bool keepDiagonal = false
) : Weighting(moments)
{
    private double? _meanMass;

    public override double[][] Apply(double[][] fields) =>
        Rooted(neighborhoods.Smoother.Sums(Rooted(fields), leaveOut: !keepDiagonal));

    public override double Unit(double[][] g) => (_meanMass ??= neighborhoods.Mass.Average()) * base.Unit(Rooted(g));

    /// <summary><see cref="Apply"/> for a caller that makes one pass only, and gets the neighbourhoods' mass from it too.</summary>
    public double[][] ApplyFindingMass(double[][] fields)
    {
        double[][] sums = neighborhoods.Smoother.Sums(
            [.. Rooted(fields), Columns.Constant(fields[0].Length, 1)],
            leaveOut: !keepDiagonal
        );
        neighborhoods.Mass = Array.ConvertAll(sums[^1], others => others + (keepDiagonal ? 0 : 1));
        return Rooted(sums[..^1]);
    }

    /// <summary>What the terms with i = j would add to the criterion.</summary>
    public double Diagonal(double[][] g) => keepDiagonal ? 0 : 0.5 * Columns.SumOfSquares(Rooted(g));

    private double[][] Rooted(double[][] fields) => roots?.Apply(fields) ?? fields;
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

    public override double[][] Apply(double[][] fields) =>
        smoother.Sums(smoother.Sums(fields, PairWeight.Below), PairWeight.Above);

    public override double Unit(double[][] g) =>
        (_gain ??= Apply([Columns.Constant(smoother.Count, 1)])[0].Average()) * base.Unit(g);
}
