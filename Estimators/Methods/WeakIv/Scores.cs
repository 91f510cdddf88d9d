using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// Z'v and its variance, for any combination v of some columns. The data enter through a few d × d matrices, so each
/// combination costs nothing in n.
/// </summary>
internal sealed class Scores
{
    private readonly Matrix[,] _covariances;
    private readonly bool _isSymmetric;

    /// <param name="instruments">Z.</param>
    /// <param name="columns">What is combined.</param>
    /// <param name="dependence">Sums the products of the rows' scores.</param>
    /// <param name="factor">Multiplies those sums.</param>
    public Scores(double[][] instruments, double[][] columns, Dependence dependence, double factor = 1)
    {
        int size = instruments.Length;
        Totals = Array.ConvertAll(columns, column => Columns.Project(instruments, [column]));
        _isSymmetric = dependence.Units is null;

        double[][] scores = [.. columns.SelectMany(column => instruments.Times(column))];
        Matrix all = factor * dependence.SumOfProducts(scores);
        _covariances = new Matrix[columns.Length, columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            for (int l = 0; l < columns.Length; l++)
                _covariances[k, l] = all.SubMatrix(k * size, size, l * size, size);
        }
    }

    /// <summary>Z'v for each column.</summary>
    public Vector[] Totals { get; }

    /// <summary>d.</summary>
    public int Instruments => Totals[0].Count;

    /// <summary>The variance of one column's total.</summary>
    public Matrix Variance(int column) => _covariances[column, column];

    public Vector Total(double[] mix)
    {
        Vector total = mix[0] * Totals[0];
        for (int k = 1; k < mix.Length; k++)
            total += mix[k] * Totals[k];
        return total;
    }

    /// <summary>The covariance of the totals of two combinations.</summary>
    public Matrix Covariance(double[] a, double[] b)
    {
        Matrix sum = Matrix.Build.Dense(Instruments, Instruments);
        for (int k = 0; k < a.Length; k++)
        {
            sum += a[k] * b[k] * _covariances[k, k];
            for (int l = k + 1; l < a.Length; l++)
            {
                // Over independent rows, Σ zz'uv is its own transpose.
                if (_isSymmetric)
                    sum += (a[k] * b[l] + a[l] * b[k]) * _covariances[k, l];
                else
                    sum += a[k] * b[l] * _covariances[k, l] + a[l] * b[k] * _covariances[l, k];
            }
        }

        return sum;
    }

    /// <summary>The inverse variance of a combination's total, or null if that variance is not positive.</summary>
    public Matrix? Precision(double[] mix)
    {
        Symmetric variance = new(Covariance(mix, mix));
        return variance.IsPositiveDefinite ? variance.Inverse() : null;
    }

    /// <summary>S'V⁻¹S for a combination, or NaN if V is not positive.</summary>
    public double AndersonRubin(double[] mix)
    {
        Vector total = Total(mix);
        return Precision(mix) is { } precision ? total * (precision * total) : double.NaN;
    }
}
