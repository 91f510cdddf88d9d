namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// The triangle R of √a C = QR, for tall columns C and row weights a. Householder reflections fold one block of rows
/// after another into R, so the columns are read once, and Q is never formed.
/// </summary>
internal static class BlockQr
{
    /// <summary>R's columns. They have the same inner products as the weighted columns themselves.</summary>
    public static double[][] Triangle(double[][] columns, double[] weights)
    {
        double[][] triangle = Array.ConvertAll(columns, _ => new double[columns.Length]);
        double[][] block = Array.ConvertAll(columns, _ => new double[Sweeps.BlockRows]);
        double[] roots = new double[Sweeps.BlockRows];
        for (int first = 0; first < weights.Length && columns.Length > 0; first += Sweeps.BlockRows)
        {
            int rows = Math.Min(Sweeps.BlockRows, weights.Length - first);
            for (int i = 0; i < rows; i++)
                roots[i] = Math.Sqrt(weights[first + i]);
            for (int c = 0; c < columns.Length; c++)
            {
                Array.Clear(block[c]);
                Sweeps.AddProduct(block[c].AsSpan(0, rows), roots, columns[c].AsSpan(first));
            }

            for (int c = 0; c < columns.Length; c++)
                Reflect(triangle, block, c);
        }

        return triangle;
    }

    // Moves the block's column c into the triangle's diagonal, and reflects the later columns alike.
    private static void Reflect(double[][] triangle, double[][] block, int c)
    {
        double squares = block[c].Dot(block[c]);
        if (squares == 0)
            return;
        double diagonal = triangle[c][c];
        double length = Math.CopySign(Math.Sqrt(diagonal * diagonal + squares), diagonal);
        double head = diagonal + length;
        triangle[c][c] = -length;
        for (int later = c + 1; later < block.Length; later++)
        {
            double share = (head * triangle[later][c] + block[c].Dot(block[later])) / (head * length);
            triangle[later][c] -= share * head;
            block[later].Add(-share, block[c]);
        }
    }
}
