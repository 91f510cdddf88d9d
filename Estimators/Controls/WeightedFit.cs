using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>Least squares on some columns, with row weights a. A column that adds nothing is left out.</summary>
internal sealed class WeightedFit
{
    private readonly double[] _roots;
    private readonly double[][] _scaled;
    private readonly Basis _basis;

    public WeightedFit(double[][] columns, double[] weights)
    {
        // Weighted least squares is plain least squares once every row is multiplied by √a.
        _roots = Array.ConvertAll(weights, Math.Sqrt);
        _scaled = columns.Times(_roots);
        _basis = new(_scaled);
    }

    /// <summary>The places of the columns that were kept. Coefficients and influences belong to these.</summary>
    public IReadOnlyList<int> Kept => _basis.Kept;

    /// <summary>√(Σ a v²).</summary>
    public static double Norm(double[] column, double[] weights) => Math.Sqrt(column.Times(weights).Dot(column));

    /// <summary>Columns Q with the same span, for which Q'aQ is the identity.</summary>
    public double[][] Orthonormal() => Array.ConvertAll(_basis.Vectors, vector => vector.Over(_roots));

    public double[] Residual(double[] column) =>
        Kept.Count == 0 ? column : _basis.Residual(column.Times(_roots)).Over(_roots);

    public double[] Fitted(double[] column) => Columns.Combine(column, [Residual(column)], [-1]);

    public double[] Coefficients(double[] column) => _basis.Coefficients(column.Times(_roots));

    /// <summary>Each row's influence on the coefficients, (C'aC)⁻¹C_j a_j e_j, for a residual e.</summary>
    public double[][] Influence(double[] residual)
    {
        // With √a C = QR, the influence is R⁻¹Q_j √a_j e_j. That avoids squaring the condition of C.
        double[][] vectors = _basis.Vectors;
        double[][] kept = [.. Kept.Select(column => _scaled[column])];
        Matrix triangle = Columns.Cross(vectors, kept).UpperTriangle();
        return Columns.Mix(triangle.Inverse(), vectors.Times(residual.Times(_roots)));
    }
}
