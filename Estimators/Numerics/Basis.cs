namespace GpuEstim.Estimators.Numerics;

/// <summary>An orthonormal basis of some columns, by Gram–Schmidt with a second pass. Columns that add nothing are noted and skipped.</summary>
internal sealed class Basis
{
    // Beyond this the normal equations behind every standard error would keep too few digits.
    private const double LeastNewShare = 1e-6;

    private readonly List<double[]> _vectors = [],
        _loadings = [];

    public Basis(IEnumerable<double[]> columns)
    {
        foreach (double[] column in columns)
        {
            double[] loadings = new double[_vectors.Count + 1],
                rest = Remove(column, loadings);
            loadings[^1] = Math.Sqrt(rest.Dot(rest));
            bool independent = loadings[^1] > LeastNewShare * Math.Sqrt(column.Dot(column));
            (independent ? Kept : Dependent).Add(Kept.Count + Dependent.Count);
            if (independent)
            {
                _vectors.Add(rest.Times(1 / loadings[^1]));
                _loadings.Add(loadings);
            }
        }
    }

    public double[][] Vectors => [.. _vectors];

    public List<int> Kept { get; } = [];

    public List<int> Dependent { get; } = [];

    /// <summary>A column less its least-squares fit.</summary>
    public double[] Residual(double[] column) => Remove(column, new double[_vectors.Count]);

    /// <summary>The least-squares coefficients of a column on the <see cref="Kept"/> ones.</summary>
    public double[] Coefficients(double[] column)
    {
        double[] coefficients = new double[_vectors.Count];
        Remove(column, coefficients);
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            coefficients[k] /= _loadings[k][k];
            for (int l = 0; l < k; l++)
                coefficients[l] -= coefficients[k] * _loadings[k][l];
        }

        return coefficients;
    }

    private double[] Remove(double[] column, double[] loadings)
    {
        double[] rest = [.. column];
        for (int step = 0; step < 2 * _vectors.Count; step++)
        {
            double[] vector = _vectors[step % _vectors.Count];
            double loading = vector.Dot(rest);
            loadings[step % _vectors.Count] += loading;
            rest.Add(-loading, vector);
        }

        return rest;
    }
}
