using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace GpuEstim.Engine.Cpu.Series;

/// <summary>
/// A box around some multipliers: λ = centre + Σ_a t_a·axis_a with every |t_a| ≤ 1. Along a patch λ follows a curve,
/// so a box turned to lie along it is long in its first axis and thin in the others, which then need few powers.
/// </summary>
internal sealed class MultiplierBox
{
    // Moments whose correlations have an eigenvalue below this are too near collinear to be told apart.
    private const double LeastEigenvalue = 1e-9;

    // It keeps an axis from vanishing when all the multipliers are equal.
    private const double Slack = 1e-9;

    private MultiplierBox(double[] centre, double[][] axes, double[][] rulers)
    {
        Centre = centre;
        Axes = axes;
        Rulers = rulers;
    }

    public double[] Centre { get; }

    /// <summary>From the centre to a face, the longest first.</summary>
    public double[][] Axes { get; }

    /// <summary>The inverse of the axes: t_a = ruler_a'(λ − centre).</summary>
    public double[][] Rulers { get; }

    /// <summary>Null if the moments are collinear, or a number is not finite.</summary>
    /// <param name="lambda">The multipliers of some sites in their order, one site after another.</param>
    /// <param name="moments">The moments of the rows in reach, one row after another. They set the scale.</param>
    /// <param name="q">How many moments there are.</param>
    /// <param name="areSamples">The box is to hold the multipliers of the sites between these too.</param>
    public static MultiplierBox? Around(
        ReadOnlySpan<double> lambda,
        ReadOnlySpan<double> moments,
        int q,
        bool areSamples
    )
    {
        // In whitened coordinates a unit step in any direction moves λ'g by 1, in root mean square.
        Matrix<double>? whiten = Whitening(MeanProducts(moments, new double[q]));
        Matrix<double> covariance = MeanProducts(lambda, Means(lambda, q));
        if (whiten is null || !IsFinite(covariance))
            return null;

        // The principal directions of the multipliers come by rising variance.
        Matrix<double> spread = whiten * covariance * whiten.Transpose();
        Matrix<double> directions = Eigen(spread).EigenVectors;
        double[][] rulers = (directions.Transpose() * whiten).ToRowArrays();
        double[][] axes = (whiten.Inverse() * directions).ToColumnArrays();
        Array.Reverse(rulers);
        Array.Reverse(axes);

        double[] centre = new double[q];
        for (int a = 0; a < q; a++)
        {
            (double middle, double radius) = Extent(lambda, rulers[a], areSamples);
            for (int b = 0; b < q; b++)
            {
                centre[b] += middle * axes[a][b];
                axes[a][b] *= radius;
                rulers[a][b] /= radius;
            }
        }

        return new(centre, axes, rulers);
    }

    [MethodImpl(Inline)]
    public static double Dot(double[] vector, ReadOnlySpan<double> other)
    {
        double sum = 0;
        for (int a = 0; a < vector.Length; a++)
            sum += vector[a] * other[a];
        return sum;
    }

    /// <summary>t for one axis.</summary>
    [MethodImpl(Inline)]
    public double Coordinate(ReadOnlySpan<double> lambda, int axis)
    {
        double[] ruler = Rulers[axis];
        double t = 0;
        for (int a = 0; a < ruler.Length; a++)
            t += ruler[a] * (lambda[a] - Centre[a]);
        return t;
    }

    /// <summary>Whether a site's search ended, and ended inside the box.</summary>
    [MethodImpl(HotLoop)]
    public bool HoldsSolution(ReadOnlySpan<double> record)
    {
        bool holds = record[MultiplierRecord.Unsolved] == 0;
        for (int axis = 0; axis < Rulers.Length; axis++)
            holds &= Math.Abs(Coordinate(record[MultiplierRecord.Lambda..], axis)) <= 1;
        return holds;
    }

    // A matrix W with W'W equal to the mean of gg'.
    private static Matrix<double>? Whitening(Matrix<double> products)
    {
        if (!IsFinite(products))
            return null;

        int q = products.RowCount;
        double[] scales = new double[q];
        for (int a = 0; a < q; a++)
            scales[a] = products[a, a] > 0 ? Math.Sqrt(products[a, a]) : 1;
        double Correlation(int a, int b) => a == b ? 1 : products[a, b] / scales[a] / scales[b];

        Evd<double> eigen = Eigen(Matrix<double>.Build.Dense(q, q, Correlation));
        if (eigen.D[0, 0] < LeastEigenvalue)
            return null;
        return Matrix<double>.Build.Dense(q, q, (a, b) =>
            Math.Sqrt(eigen.D[a, a]) * eigen.EigenVectors[b, a] * scales[b]
        );
    }

    private static Evd<double> Eigen(Matrix<double> symmetric) => symmetric.Evd(Symmetricity.Symmetric);

    private static bool IsFinite(Matrix<double> matrix) => matrix.ForAll(double.IsFinite);

    [MethodImpl(HotLoop)]
    private static double[] Means(ReadOnlySpan<double> rows, int q)
    {
        double[] means = new double[q];
        for (int a = 0; a < q; a++)
        {
            for (int place = a; place < rows.Length; place += q)
                means[a] += rows[place];
            means[a] /= rows.Length / q;
        }

        return means;
    }

    [MethodImpl(HotLoop)]
    private static Matrix<double> MeanProducts(ReadOnlySpan<double> rows, double[] origin)
    {
        int q = origin.Length;
        Matrix<double> products = Matrix<double>.Build.Dense(q, q);
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double sum = 0;
                for (int start = 0; start < rows.Length; start += q)
                    sum += (rows[start + a] - origin[a]) * (rows[start + b] - origin[b]);
                products[a, b] = sum / (rows.Length / q);
                products[b, a] = products[a, b];
            }
        }

        return products;
    }

    [MethodImpl(HotLoop)]
    private static (double Middle, double Radius) Extent(ReadOnlySpan<double> lambda, double[] ruler, bool areSamples)
    {
        double[] places = new double[lambda.Length / ruler.Length];
        for (int k = 0; k < places.Length; k++)
            places[k] = Dot(ruler, lambda[(k * ruler.Length)..]);
        (double low, double high) = Points.Extent(places);

        // Between two samples, λ may stray as far as it moves from one to the next.
        double margin = 0;
        for (int k = 1; areSamples && k < places.Length; k++)
            margin = Math.Max(margin, Math.Abs(places[k] - places[k - 1]));

        double middle = 0.5 * (low + high);
        return (middle, 0.5 * (high - low) + margin + Slack * (1 + Math.Abs(middle)));
    }
}
