using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The nearest-neighbour statistic t = Σ m q / √(Σ m²q² − (Σ m q)²/n + Σ_ij w_ij w_ji a_i a_j) with a = m·s, where s is the
/// moment's derivative in the parameter of interest and q its estimated conditional mean.
/// </summary>
internal sealed class JunPinkse(NearestRows nearest, Basis controls, Alternative alternative)
{
    private double[]? _leverage;

    public static double PValue(double t, Alternative alternative) =>
        alternative switch
        {
            Alternative.Less => Distributions.NormalTail(t),
            Alternative.Greater => Distributions.NormalTail(-t),
            _ => 2 * Distributions.NormalTail(Math.Abs(t)),
        };

    /// <summary>W times each column.</summary>
    public double[][] Means(double[][] columns) =>
        Array.ConvertAll(nearest.Sums(columns), sum => sum.Times(1.0 / nearest.Count));

    /// <summary>M W s, and q = M W s − diag(M W M)·s, for an s that is already free of the controls.</summary>
    public (double[] Smoothed, double[] Instrument) Instrument(double[] slope)
    {
        double[][] basis = controls.Vectors,
            means = Means(_leverage is null ? [slope, .. basis] : [slope]);
        _leverage ??= Leverage(basis, means[1..], slope.Length);
        double[] smoothed = controls.Residual(means[0]);
        return (smoothed, Columns.Of(slope.Length, i => smoothed[i] - _leverage[i] * slope[i]));
    }

    /// <summary>The test at one moment.</summary>
    public (double Statistic, double PValue) Test(double[] moment, double[] slope, double[] instrument) =>
        Quadratic([moment], slope, instrument).At(0);

    /// <summary>The test for all the moments m_0 + δ·m_1 at once, as a function of δ. With one moment, only δ = 0 has meaning.</summary>
    public Ratio Quadratic(double[][] moments, double[] slope, double[] instrument)
    {
        double[][] products = moments.Times(instrument),
            own = moments.Times(slope);
        Vector totals = Vector.Build.Dense(products.Length, k => products[k].Sum());
        Matrix variance =
            Columns.Cross(products, products)
            - totals.OuterProduct(totals) / slope.Length
            + Columns.Cross(own, nearest.Sums(own, NeighborRelation.Mutual)) / ((double)nearest.Count * nearest.Count);
        return moments.Length == 1
            ? new(totals[0], 0, variance[0, 0], 0, 0, alternative)
            : new(totals[0], totals[1], variance[0, 0], variance[0, 1], variance[1, 1], alternative);
    }

    // With M = I − QQ' and W_ii = 0, the diagonal of MWM is Q_i'(Q'WQ)Q_i − Q_i'(WQ)_i − Q_i'(W'Q)_i.
    private double[] Leverage(double[][] basis, double[][] smoothed, int rows)
    {
        if (basis.Length == 0)
            return new double[rows];
        double[][] spread = nearest.Sums(basis, NeighborRelation.Transposed),
            inner = Columns.Mix(Columns.Cross(basis, smoothed), basis);
        return Columns.RowDot(
            basis,
            [.. inner.Select((column, k) => column.Add(-1, smoothed[k]).Add(-1.0 / nearest.Count, spread[k]))]
        );
    }

    /// <summary>t(δ) = (A + Bδ)/√(C + 2Dδ + Eδ²).</summary>
    internal sealed record Ratio(double A, double B, double C, double D, double E, Alternative Alternative)
    {
        public (double Statistic, double PValue) At(double shift) =>
            C + shift * (2 * D + shift * E) is > 0 and double variance && (A + B * shift) / Math.Sqrt(variance) is var t
                ? (t, PValue(t, Alternative))
                : (double.NaN, double.NaN);

        /// <summary>Every δ at which t² equals a critical value or the variance is zero: the only possible ends of a set.</summary>
        public IEnumerable<double> Crossings(double critical) =>
            Roots(B * B - critical * critical * E, A * B - critical * critical * D, A * A - critical * critical * C)
                .Concat(Roots(E, D, C))
                .Append(-A / B)
                .Where(double.IsFinite);

        private static double[] Roots(double square, double half, double constant)
        {
            double larger = -(half + Math.CopySign(Math.Sqrt(half * half - square * constant), half));
            return [larger / square, constant / larger];
        }
    }
}
