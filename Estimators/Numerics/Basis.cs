namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// An orthonormal basis of some columns, by Gram–Schmidt with a second pass. Columns that add nothing are noted and
/// skipped.
/// </summary>
internal sealed class Basis
{
    // Beyond this the normal equations behind every standard error would keep too few digits.
    private const double LeastNewShare = 1e-6;

    private const int Passes = 2;

    private readonly List<double[]> _vectors = [];

    // For each kept column, its coordinates on the vectors up to its own.
    private readonly List<double[]> _loadings = [];

    public Basis(IEnumerable<double[]> columns)
    {
        int number = 0;
        foreach (double[] column in columns)
        {
            if (TryAdd(column))
                Kept.Add(number);
            else
                Dependent.Add(number);
            number++;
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

    // Takes factor·vector from the rest, and returns the inner product of what is left with the next vector.
    // Doing both block by block reads the rest once.
    private static double SubtractAndDot(double[] rest, double factor, double[] vector, double[] next)
    {
        double dot = 0;
        for (int first = 0; first < rest.Length; first += Sweeps.BlockRows)
        {
            ReadOnlySpan<double> block = Sweeps.Block(vector, first);
            Sweeps.AddScaled(rest.AsSpan(first, block.Length), -factor, block);
            dot = Sweeps.AddDot(dot, Sweeps.Block(next, first), rest.AsSpan(first));
        }

        return dot;
    }

    private bool TryAdd(double[] column)
    {
        double[] loadings = new double[_vectors.Count + 1];
        double[] rest = Remove(column, loadings);
        double length = Math.Sqrt(rest.Dot(rest));
        if (!(length > LeastNewShare * Math.Sqrt(column.Dot(column))))
            return false;

        double inverse = 1 / length;
        for (int i = 0; i < rest.Length; i++)
            rest[i] *= inverse;
        loadings[^1] = length;
        _vectors.Add(rest);
        _loadings.Add(loadings);
        return true;
    }

    // The column less its parts along the vectors, whose sizes are added to the loadings.
    private double[] Remove(double[] column, double[] loadings)
    {
        double[] rest = column.Copy();
        int count = _vectors.Count;
        if (count == 0)
            return rest;

        double loading = _vectors[0].Dot(rest);
        for (int step = 0; step < Passes * count; step++)
        {
            int k = step % count;
            loadings[k] += loading;
            loading = SubtractAndDot(rest, loading, _vectors[k], _vectors[(k + 1) % count]);
        }

        return rest;
    }
}
