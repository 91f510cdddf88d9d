namespace GpuEstim.Estimators.Numerics;

/// <summary>The triangle R of <see cref="BlockQr"/>, from the columns' inner products R'R alone.</summary>
internal static class Cholesky
{
    /// <summary>R's columns, or null if some column that is not zero nearly follows from those before it.</summary>
    /// <param name="products">The inner products.</param>
    /// <param name="leastNewShare">The share of its length that each column must add.</param>
    public static double[][]? Triangle(Matrix products, double leastNewShare)
    {
        double[][] triangle = new double[products.ColumnCount][];
        for (int c = 0; c < triangle.Length; c++)
        {
            double[] column = new double[triangle.Length];
            triangle[c] = column;
            if (products[c, c] == 0)
                continue;

            for (int k = 0; k < c; k++)
            {
                double diagonal = triangle[k][k];
                if (diagonal > 0)
                    column[k] = (products[k, c] - triangle[k].Dot(column)) / diagonal;
            }

            double newSquares = products[c, c] - column.Dot(column);
            if (!(newSquares > leastNewShare * leastNewShare * products[c, c]))
                return null;
            column[c] = Math.Sqrt(newSquares);
        }

        return triangle;
    }
}
