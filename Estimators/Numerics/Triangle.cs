namespace GpuEstim.Estimators.Numerics;

/// <summary>R of √a C = QR, for those columns of C that add something to the ones before them.</summary>
internal sealed class Triangle
{
    // Work with C'aC loses twice as many digits as the condition number has, so at most four below this.
    private const double LargestGoodCondition = 100;

    // The short columns of a triangle depend on each other just as the long ones do.
    private Triangle(double[][] shortColumns)
    {
        Basis basis = new(shortColumns);
        Kept = basis.Kept;

        // Column k of R⁻¹ holds the coefficients that make basis vector k.
        double[][] inverse = Array.ConvertAll(basis.Vectors, basis.Coefficients);
        Inverse = Matrix.Build.Dense(Kept.Count, Kept.Count, (k, l) => k <= l ? inverse[l][k] : 0);
        for (int k = 0; k < Kept.Count; k++)
        {
            double[] column = shortColumns[Kept[k]];
            double condition = Math.Sqrt(column.Dot(column)) * Inverse.Row(k).L2Norm();
            if (condition > LargestGoodCondition)
                IsWellConditioned = false;
        }
    }

    /// <summary>The places of the columns that were kept.</summary>
    public IReadOnlyList<int> Kept { get; }

    /// <summary>R⁻¹.</summary>
    public Matrix Inverse { get; }

    public bool IsWellConditioned { get; } = true;

    /// <summary>From the products C'aC where they keep enough digits, and otherwise from the rows.</summary>
    public static Triangle Of(double[][] columns, double[] weights, Matrix products)
    {
        if (Cholesky.Triangle(products, leastNewShare: 1 / LargestGoodCondition) is { } shortColumns)
        {
            Triangle fromProducts = new(shortColumns);
            if (fromProducts.IsWellConditioned)
                return fromProducts;
        }

        return new(BlockQr.Triangle(columns, weights));
    }
}
