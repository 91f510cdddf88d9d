using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// A symmetric matrix, factored after scaling its diagonal to one so that the units of the parameters do not matter.
/// </summary>
internal sealed class Symmetric
{
    private const double SmallestRelativeEigenvalue = 1e-13;
    private const double Tiny = 1e-300;

    // A parameter takes part in a direction if its element is this share of what equal elements would be.
    private const double LeastPart = 0.3;

    private readonly double[] _scale;
    private readonly double[] _values;
    private readonly Matrix _vectors;

    /// <param name="matrix">Symmetric up to rounding. One that is not finite counts as zero.</param>
    /// <param name="scaled">False to factor the matrix as it stands.</param>
    public Symmetric(Matrix matrix, bool scaled = true)
    {
        int size = matrix.RowCount;
        if (!Array.TrueForAll(matrix.ToColumnMajorArray(), double.IsFinite))
            matrix = Matrix.Build.Dense(size, size);
        _scale = Columns.Of(size, k => scaled ? ScaleFor(matrix[k, k]) : 1);
        Matrix balanced = Matrix.Build.Dense(size, size, (k, l) =>
            0.5 * (matrix[k, l] + matrix[l, k]) * (_scale[k] * _scale[l])
        );
        Evd<double> factors = balanced.Evd(Symmetricity.Symmetric);
        _values = Columns.Of(size, k => factors.EigenValues[k].Real);
        _vectors = factors.EigenVectors;
    }

    public bool IsPositiveDefinite => _values[0] > Floor;

    public bool IsSingular => _values.Min(Math.Abs) <= Floor;

    /// <summary>In ascending order.</summary>
    public IReadOnlyList<double> Eigenvalues => _values;

    private double Floor => Math.Max(SmallestRelativeEigenvalue * Math.Max(-_values[0], _values[^1]), Tiny);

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
        double threshold = LeastPart / Math.Sqrt(_values.Length);
        return Enumerable.Range(0, _values.Length).Where(k => Math.Abs(_vectors[k, weakest]) > threshold);
    }

    private static double ScaleFor(double diagonal) =>
        Math.Abs(diagonal) > Tiny ? 1 / Math.Sqrt(Math.Abs(diagonal)) : 1;

    // The matrix with a function applied to its eigenvalues, scaled as an inverse is.
    private Matrix Map(Func<double, double> function, bool scaleRight = true)
    {
        int size = _values.Length;
        double[] mapped = Columns.Of(size, k => function(_values[k]));
        Matrix stretched = Matrix.Build.Dense(size, size, (k, l) => _vectors[k, l] * mapped[l]);
        Matrix product = stretched.TransposeAndMultiply(_vectors);
        return Matrix.Build.Dense(size, size, (k, l) => product[k, l] * _scale[k] * (scaleRight ? _scale[l] : 1));
    }
}
