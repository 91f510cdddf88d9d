using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace GpuEstim.Estimators.Numerics;

/// <summary>A symmetric matrix, factored after scaling its diagonal to one so that the units of the parameters do not matter.</summary>
internal sealed class Symmetric
{
    private const double SmallestRelativeEigenvalue = 1e-13;

    private readonly double[] _scale,
        _values;
    private readonly Matrix _vectors;

    /// <param name="matrix">Symmetric up to rounding. One that is not finite counts as zero.</param>
    /// <param name="scaled">False to factor the matrix as it stands.</param>
    public Symmetric(Matrix matrix, bool scaled = true)
    {
        int size = matrix.RowCount;
        bool finite = Array.TrueForAll(matrix.ToColumnMajorArray(), double.IsFinite);
        _scale = Columns.Of(size, k =>
            scaled && finite && Math.Abs(matrix[k, k]) > 1e-300 ? 1 / Math.Sqrt(Math.Abs(matrix[k, k])) : 1
        );
        Evd<double> factors = Matrix
            .Build.Dense(size, size, (k, l) =>
                finite ? 0.5 * (matrix[k, l] + matrix[l, k]) * (_scale[k] * _scale[l]) : 0
            )
            .Evd(Symmetricity.Symmetric);
        (_values, _vectors) = (Columns.Of(size, k => factors.EigenValues[k].Real), factors.EigenVectors);
    }

    public bool IsPositiveDefinite => _values[0] > Floor;

    public bool IsSingular => _values.Min(Math.Abs) <= Floor;

    /// <summary>In ascending order.</summary>
    public IReadOnlyList<double> Eigenvalues => _values;

    private double Floor => Math.Max(SmallestRelativeEigenvalue * Math.Max(-_values[0], _values[^1]), 1e-300);

    /// <summary>The inverse, leaving out any direction in which the matrix is singular.</summary>
    public Matrix Inverse() => Map(value => Math.Abs(value) > Floor ? 1 / value : 0);

    /// <summary>A positive definite stand-in for the inverse, which always gives a direction of descent.</summary>
    public Matrix DescentInverse() =>
        Map(value => 1 / Math.Max(Math.Abs(value), Math.Max(Floor, SmallestRelativeEigenvalue)));

    /// <summary>L with LL' the inverse. It is the symmetric root if the matrix was not scaled.</summary>
    public Matrix InverseRoot() => Map(value => value > Floor ? 1 / Math.Sqrt(value) : 0, scaleRight: false);

    /// <summary>
    /// The matrix with its negative eigenvalues set to zero. If it was scaled they are those of the scaled matrix,
    /// so that the result does not depend on the units.
    /// </summary>
    public Matrix NonNegativePart()
    {
        int size = _values.Length;
        Matrix root = Matrix.Build.Dense(size, size, (k, l) =>
            _vectors[k, l] * Math.Sqrt(Math.Max(_values[l], 0)) / _scale[k]
        );
        return root.TransposeAndMultiply(root);
    }

    /// <summary>The parameters that take part in the direction of least curvature.</summary>
    public IEnumerable<int> Weakest()
    {
        int weakest = Array.IndexOf(_values, _values.MinBy(Math.Abs));
        return Enumerable
            .Range(0, _values.Length)
            .Where(k => Math.Abs(_vectors[k, weakest]) > 0.3 / Math.Sqrt(_values.Length));
    }

    private Matrix Map(Func<double, double> function, bool scaleRight = true)
    {
        double[] mapped = Array.ConvertAll(_values, value => function(value));
        Matrix product = Matrix
            .Build.Dense(mapped.Length, mapped.Length, (k, l) => _vectors[k, l] * mapped[l])
            .TransposeAndMultiply(_vectors);
        return Matrix.Build.Dense(mapped.Length, mapped.Length, (k, l) =>
            product[k, l] * _scale[k] * (scaleRight ? _scale[l] : 1)
        );
    }
}
