using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// The inner products of some columns with others, block by block, so that each column comes from memory once. The
/// stripes' sums are added in order, whichever threads took them.
/// </summary>
/// <param name="left">Columns u.</param>
/// <param name="right">Columns v. If this is the same array, each product is taken once.</param>
/// <param name="weights">a, for Σ a u v; or null.</param>
internal sealed class InnerProducts(double[][] left, double[][] right, double[]? weights = null)
{
    private readonly bool _isSymmetric = ReferenceEquals(left, right);

    /// <summary>One row for each left column.</summary>
    public Matrix AsMatrix()
    {
        double[] totals = Totals();
        Matrix products = Matrix.Build.Dense(left.Length, right.Length, totals);
        for (int l = 0; l < right.Length && _isSymmetric; l++)
        {
            for (int k = l + 1; k < left.Length; k++)
                products[k, l] = products[l, k];
        }

        return products;
    }

    /// <summary>The first right column's products with the left ones, then the second's, and so on.</summary>
    public double[] Totals()
    {
        double[] totals = new double[left.Length * right.Length];
        if (totals.Length == 0)
            return totals;

        int rows = left[0].Length;
        if (rows <= Workers.StripeRows)
        {
            AddRows(totals, 0, rows);
            return totals;
        }

        double[][] ofStripe = new double[Workers.Stripes(rows)][];
        Workers.Current.ForRows(rows, totals.Length, (first, end) =>
        {
            double[] sums = new double[totals.Length];
            AddRows(sums, first, end);
            ofStripe[first / Workers.StripeRows] = sums;
        });
        foreach (double[] sums in ofStripe)
            Sweeps.AddScaled(totals, 1, sums);
        return totals;
    }

    private void AddRows(double[] totals, int start, int end)
    {
        for (int first = start; first < end; first += Sweeps.BlockRows)
            AddBlock(totals, first);
    }

    private void AddBlock(double[] totals, int first)
    {
        Span<double> weighted = stackalloc double[weights is null ? 0 : Sweeps.BlockRows];
        for (int l = 0; l < right.Length; l++)
        {
            scoped ReadOnlySpan<double> block = Sweeps.Block(right[l], first);
            if (weights is not null)
            {
                Sweeps.Multiply(weighted[..block.Length], block, weights.AsSpan(first));
                block = weighted[..block.Length];
            }

            int count = _isSymmetric ? l + 1 : left.Length;
            Sweeps.AddDots(totals.AsSpan(l * left.Length, count), left, first, block);
        }
    }
}
