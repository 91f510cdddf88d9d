using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>
/// Least squares on some columns C, with row weights a. A column that adds nothing is left out. Of √a C = QR only R is
/// kept, so a fit holds no copy of its columns, which must not change while it is in use.
/// </summary>
internal sealed class WeightedFit
{
    private readonly double[][] _columns;
    private readonly double[] _weights;
    private readonly Matrix _products;
    private readonly Triangle _triangle;
    private readonly double[][] _kept;

    public WeightedFit(double[][] columns, double[] weights)
        : this(columns, weights, new InnerProducts(columns, columns, weights).AsMatrix()) { }

    private WeightedFit(double[][] columns, double[] weights, Matrix products)
    {
        _columns = columns;
        _weights = weights;
        _products = products;
        _triangle = Triangle.Of(columns, weights, products);
        _kept = new double[Kept.Count][];
        for (int k = 0; k < _kept.Length; k++)
            _kept[k] = columns[Kept[k]];
    }

    /// <summary>The places of the columns that were kept. Coefficients and influences belong to these.</summary>
    public IReadOnlyList<int> Kept => _triangle.Kept;

    /// <summary>√(Σ a v²).</summary>
    public static double Norm(double[] column, double[] weights) =>
        Math.Sqrt(new InnerProducts([column], [column], weights).Totals()[0]);

    /// <summary>The fit on further columns too, after the present ones.</summary>
    public WeightedFit With(double[][] more)
    {
        double[][] all = [.. _columns, .. more];
        Matrix withMore = new InnerProducts(all, more, _weights).AsMatrix();
        int known = _columns.Length;
        Matrix products = Matrix.Build.Dense(all.Length, all.Length);
        for (int l = 0; l < all.Length; l++)
        {
            for (int k = 0; k <= l; k++)
            {
                products[k, l] = l < known ? _products[k, l] : withMore[k, l - known];
                products[l, k] = products[k, l];
            }
        }

        return new(all, _weights, products);
    }

    /// <summary>The columns as they were given, with zeros for those that were left out.</summary>
    public double[][] KeptOrZero()
    {
        if (_kept.Length == _columns.Length)
            return _columns;

        double[][] columns = new double[_columns.Length][];
        Array.Fill(columns, new double[_weights.Length]);
        foreach (int c in Kept)
            columns[c] = _columns[c];
        return columns;
    }

    /// <summary>Columns Q with the same span, for which Q'aQ is the identity.</summary>
    public double[][] Orthonormal() => Columns.Mix(_triangle.Inverse.Transpose(), _kept);

    /// <summary>Some consecutive columns of that Q.</summary>
    public double[][] Orthonormal(int first, int count) =>
        Columns.Mix(_triangle.Inverse.SubMatrix(0, _kept.Length, first, count).Transpose(), _kept);

    /// <summary>Fits several outcomes, in the same passes over C.</summary>
    /// <param name="outcomes">The columns to fit.</param>
    /// <param name="overwrite">Let them become the residuals, which saves their memory.</param>
    public Regressions Regress(double[][] outcomes, bool overwrite = false)
    {
        double[][] coefficients = Solve(outcomes);
        double[][] residuals = overwrite
            ? Columns.AddToEach(outcomes, _kept, Negated(coefficients))
            : Columns.CombineEach(outcomes, _kept, Negated(coefficients));
        if (_triangle.IsWellConditioned)
            return new(coefficients, residuals);

        // A solution through R alone loses digits to the condition of C. A second pass wins them back.
        double[][] corrections = Solve(residuals);
        for (int c = 0; c < outcomes.Length; c++)
            coefficients[c].Add(1, corrections[c]);
        return new(coefficients, Columns.AddToEach(residuals, _kept, Negated(corrections)));
    }

    public double[] Residual(double[] column) => Regress([column]).Residuals[0];

    public double[] Fitted(double[] column)
    {
        if (_kept.Length == 0 || !_triangle.IsWellConditioned)
            return Columns.Combine(column, [Residual(column)], [-1]);
        return Columns.Mix(Matrix.Build.Dense(1, _kept.Length, Coefficients(column)), _kept)[0];
    }

    public double[] Coefficients(double[] column) =>
        _triangle.IsWellConditioned ? Solve([column])[0] : Regress([column]).Coefficients[0];

    /// <summary>Each row's influence on the coefficients, (C'aC)⁻¹C_j a_j e_j, for a residual e.</summary>
    public RowScores Influence(double[] residual)
    {
        double[] weighted = residual.Times(_weights);
        Matrix inverse = _triangle.Inverse;
        if (_triangle.IsWellConditioned)
            return new([], _kept, weighted, inverse.TransposeAndMultiply(inverse));

        // Applying R⁻¹ and its transpose in turn avoids squaring the condition of C.
        return new([], Orthonormal(), weighted, inverse);
    }

    private static double[][] Negated(double[][] coefficients) => Array.ConvertAll(coefficients, own => own.Times(-1));

    // R⁻¹R⁻ᵀC'a v for each outcome v.
    private double[][] Solve(double[][] outcomes)
    {
        if (_kept.Length == 0)
            return Array.ConvertAll(outcomes, _ => Array.Empty<double>());

        Matrix moments = new InnerProducts(_kept, outcomes, _weights).AsMatrix();
        double[][] coefficients = new double[outcomes.Length][];
        for (int c = 0; c < outcomes.Length; c++)
        {
            Vector coordinates = _triangle.Inverse.TransposeThisAndMultiply(moments.Column(c));
            coefficients[c] = (_triangle.Inverse * coordinates).ToArray();
        }

        return coefficients;
    }
}

/// <summary>For each of several outcomes, its coefficients on the columns that were kept, and its residual.</summary>
internal sealed record Regressions(double[][] Coefficients, double[][] Residuals);
