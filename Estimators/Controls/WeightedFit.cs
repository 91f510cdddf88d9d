using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>
/// Least squares on some columns C, with row weights a. A column that adds nothing is left out. Of √a C = QR only R is
/// kept, so a fit holds no copy of its columns, which must not change while it is in use.
/// </summary>
internal sealed class WeightedFit
{
    // A solution through R alone loses as many digits as the condition number has. Above this, a second pass
    // wins them back.
    private const double LargestConditionForOnePass = 100;

    private readonly double[] _weights;
    private readonly double[][] _kept;
    private readonly Matrix _inverseTriangle;
    private readonly bool _needsSecondPass;

    public WeightedFit(double[][] columns, double[] weights)
    {
        // The triangle's short columns depend on each other just as the long ones do.
        double[][] reduced = BlockQr.Triangle(columns, weights);
        Basis basis = new(reduced);
        Kept = basis.Kept;
        _weights = weights;
        _kept = [.. Kept.Select(c => columns[c])];

        // Column k of R⁻¹ holds the coefficients that make basis vector k.
        double[][] inverse = Array.ConvertAll(basis.Vectors, basis.Coefficients);
        _inverseTriangle = Matrix.Build.Dense(Kept.Count, Kept.Count, (k, l) => k <= l ? inverse[l][k] : 0);
        for (int k = 0; k < Kept.Count; k++)
        {
            double length = Math.Sqrt(reduced[Kept[k]].Dot(reduced[Kept[k]]));
            _needsSecondPass |= length * _inverseTriangle.Row(k).L2Norm() > LargestConditionForOnePass;
        }
    }

    /// <summary>The places of the columns that were kept. Coefficients and influences belong to these.</summary>
    public IReadOnlyList<int> Kept { get; }

    /// <summary>√(Σ a v²).</summary>
    public static double Norm(double[] column, double[] weights)
    {
        double sum = 0;
        for (int i = 0; i < column.Length; i++)
            sum += weights[i] * column[i] * column[i];
        return Math.Sqrt(sum);
    }

    /// <summary>Columns Q with the same span, for which Q'aQ is the identity.</summary>
    public double[][] Orthonormal() => Columns.Mix(_inverseTriangle.Transpose(), _kept);

    public double[] Residual(double[] column)
    {
        if (Kept.Count == 0)
            return column;
        double[] residual = Less(column, Solve(column));
        return _needsSecondPass ? Less(residual, Solve(residual)) : residual;
    }

    public double[] Fitted(double[] column) => Columns.Combine(column, [Residual(column)], [-1]);

    public double[] Coefficients(double[] column)
    {
        if (Kept.Count == 0)
            return [];
        Vector coefficients = Solve(column);
        if (_needsSecondPass)
            coefficients += Solve(Less(column, coefficients));
        return coefficients.ToArray();
    }

    /// <summary>Each row's influence on the coefficients, (C'aC)⁻¹C_j a_j e_j, for a residual e.</summary>
    public double[][] Influence(double[] residual)
    {
        // Applying R⁻¹ and its transpose in turn avoids squaring the condition of C.
        double[][] influence = _needsSecondPass
            ? Columns.Mix(_inverseTriangle, Orthonormal())
            : Columns.Mix(_inverseTriangle.TransposeAndMultiply(_inverseTriangle), _kept);
        foreach (double[] column in influence)
        {
            for (int i = 0; i < column.Length; i++)
                column[i] *= _weights[i] * residual[i];
        }

        return influence;
    }

    // R⁻¹R⁻ᵀC'a v.
    private Vector Solve(double[] column)
    {
        Vector moments = Columns.Project(_kept, [column.Times(_weights)]);
        return _inverseTriangle * _inverseTriangle.TransposeThisAndMultiply(moments);
    }

    private double[] Less(double[] column, Vector coefficients) =>
        Columns.Combine(column, _kept, (-coefficients).ToArray());
}
