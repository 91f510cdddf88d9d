using GpuEstim.Engine.Contract;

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
        double[][][] ofStripe = new double[Workers.Stripes(weights.Length)][][];
        Workers.Current.ForRows(weights.Length, columns.Length * columns.Length, (first, end) =>
            ofStripe[first / Workers.StripeRows] = TriangleOfRows(columns, weights, first, end)
        );

        // A stripe's triangle stands for its rows, and is folded in as they would be.
        for (int stripe = 1; stripe < ofStripe.Length; stripe++)
            Fold(ofStripe[0], ofStripe[stripe]);
        return ofStripe[0];
    }

    private static double[][] TriangleOfRows(double[][] columns, double[] weights, int start, int end)
    {
        double[][] triangle = Array.ConvertAll(columns, _ => new double[columns.Length]);
        double[][] block = Array.ConvertAll(columns, _ => new double[Sweeps.BlockRows]);
        double[] roots = new double[Sweeps.BlockRows];
        for (int first = start; first < end; first += Sweeps.BlockRows)
        {
            int rows = Math.Min(Sweeps.BlockRows, end - first);
            for (int i = 0; i < rows; i++)
                roots[i] = Math.Sqrt(weights[first + i]);
            for (int c = 0; c < columns.Length; c++)
            {
                Sweeps.Multiply(block[c].AsSpan(0, rows), roots, columns[c].AsSpan(first));
                block[c].AsSpan(rows).Clear();
            }

            Fold(triangle, block);
        }

        return triangle;
    }

    private static void Fold(double[][] triangle, double[][] block)
    {
        for (int c = 0; c < block.Length; c++)
            Reflect(triangle, block, c);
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
            Sweeps.AddScaled(block[later], -share, block[c]);
        }
    }
}
