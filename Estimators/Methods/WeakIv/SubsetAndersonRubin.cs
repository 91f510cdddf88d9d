using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The Anderson–Rubin statistic at its least over the coefficients of the other endogenous regressors. Each of those
/// costs one degree of freedom. The statistic does not depend on the error's scale, so the search runs over the
/// directions that the error and the other regressors span, where an infinite coefficient is a point like any other.
/// </summary>
internal sealed class SubsetAndersonRubin
{
    private const int MostSteps = 60;
    private const int MostHalvings = 20;
    private const double LeastGain = 1e-11;

    private readonly Scores _scores;
    private readonly Matrix _lengths;

    /// <param name="instruments">Z, orthonormal.</param>
    /// <param name="error">u at δ = 0.</param>
    /// <param name="regressor">Y, so that the error is u − δY.</param>
    /// <param name="others">The other endogenous regressors.</param>
    /// <param name="dependence">Sums the products of the rows' scores.</param>
    public SubsetAndersonRubin(
        double[][] instruments,
        double[] error,
        double[] regressor,
        double[][] others,
        Dependence dependence
    )
    {
        Basis basis = new(others);
        double[][] own = [basis.Residual(error), basis.Residual(regressor)];
        _lengths = Columns.Cross(own, own);
        _scores = new(instruments, [.. own, .. basis.Vectors], dependence);
    }

    /// <summary>NaN if the variance is positive at no start.</summary>
    public double At(double shift)
    {
        Matrix axes = Axes(shift);
        double least = double.NaN;
        foreach (Vector start in Starts(axes))
            least = double.MinNumber(least, Descend(axes, start));
        return least;
    }

    // Each column is a mix of the scores' columns with unit length: first the error under the null, then each other.
    private Matrix Axes(double shift)
    {
        int columns = _scores.Totals.Length;
        Vector error = Vector.Build.Dense([1, -shift]);
        error /= Math.Sqrt(error * (_lengths * error));

        Matrix axes = Matrix.Build.Dense(columns, columns - 1);
        axes[0, 0] = error[0];
        axes[1, 0] = error[1];
        for (int k = 2; k < columns; k++)
            axes[k, k - 1] = 1;
        return axes;
    }

    // Where the statistic would turn if the errors were independent and alike. The first is the LIML estimate.
    private IEnumerable<Vector> Starts(Matrix axes)
    {
        Matrix totals = Matrix.Build.DenseOfColumnVectors(_scores.Totals) * axes;
        Matrix explained = totals.TransposeThisAndMultiply(totals);
        if (!Array.TrueForAll(explained.ToColumnMajorArray(), double.IsFinite))
            return [];
        return explained.Evd(Symmetricity.Symmetric).EigenVectors.EnumerateColumns();
    }

    private double Descend(Matrix axes, Vector point)
    {
        double Statistic(Vector at) => _scores.AndersonRubin((axes * at).AsArray());

        double value = Statistic(point);
        for (int step = 0; step < MostSteps && !double.IsNaN(value); step++)
        {
            Vector move = GaussNewton(axes, point);
            Vector next = point;
            double lower = value;
            for (int halving = 0; halving < MostHalvings && !(lower < value); halving++)
            {
                next = (point + Math.ScaleB(1, -halving) * move).Normalize(2);
                lower = Statistic(next);
            }

            if (!(lower < value - LeastGain * (1 + value)))
                return double.MinNumber(value, lower);
            point = next;
            value = lower;
        }

        return value;
    }

    // The gradient is 2D'V⁻¹S, where each column of D is an axis's total less its regression on S.
    private Vector GaussNewton(Matrix axes, Vector point)
    {
        double[] error = (axes * point).AsArray();
        Matrix precision = _scores.Precision(error)!;
        Vector weighted = precision * _scores.Total(error);

        Matrix slopes = Matrix.Build.Dense(_scores.Instruments, axes.ColumnCount);
        for (int k = 0; k < axes.ColumnCount; k++)
        {
            double[] axis = axes.Column(k).AsArray();
            slopes.SetColumn(k, _scores.Total(axis) - _scores.Covariance(axis, error) * weighted);
        }

        // Nothing changes along the point itself, so the curvature is singular there until this is added.
        Matrix curvature = slopes.TransposeThisAndMultiply(precision * slopes) + point.OuterProduct(point);
        return -(new Symmetric(curvature, scaled: false).Inverse() * slopes.TransposeThisAndMultiply(weighted));
    }
}
