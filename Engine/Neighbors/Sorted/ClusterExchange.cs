using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Σ_cd b_cd b_dc, where b_cd sums m_i s_j over the rows i of cluster c and their neighbours j in cluster d. A small
/// cluster costs a step for each pair of its rows, and a large one a few passes over all rows. So the work is
/// O(n log n) for clusters of bounded size or number, and about n^1.5 at worst.
/// </summary>
internal sealed class ClusterExchange(SortedNearest nearest, Workers workers)
{
    // A step of the sweep takes about as long as so many rows of a large cluster's passes.
    private const double StepCost = 50;

    // What such a row costs, in the pair terms by which threads are woken.
    private const double RowCost = 10;

    private readonly SortedRows _rows = nearest.Rows;
    private readonly Cover _cover = nearest.All;

    /// <summary>The sum for each pair of some moments. All columns are by position.</summary>
    public double[,] Products(double[][] moments, double[] slope)
    {
        bool[] isSmall = new bool[_rows.Members.Count];
        List<int> large = [];
        for (int cluster = 0; cluster < isSmall.Length; cluster++)
        {
            isSmall[cluster] = IsSmall(cluster);
            if (!isSmall[cluster])
                large.Add(cluster);
        }

        double[,] products = new double[moments.Length, moments.Length];
        new MutualSweep(_cover, _rows.Members, _rows.ClusterOf, isSmall, slope).AddTo(products, moments, workers);
        TakeOutOwn(products, moments, slope, isSmall);

        double[][,] ofLarge = new double[large.Count][,];
        workers.For(
            large.Count,
            RowCost * _rows.Count * large.Count,
            () => new ClusterPass(_rows, _cover, moments, slope),
            (k, pass) => ofLarge[k] = OfLarge(large[k], isSmall, pass)
        );
        foreach (double[,] part in ofLarge)
        {
            for (int outer = 0; outer < moments.Length; outer++)
            {
                for (int inner = 0; inner < moments.Length; inner++)
                    products[outer, inner] += part[outer, inner];
            }
        }

        return products;
    }

    private bool IsSmall(int cluster)
    {
        ReadOnlySpan<int> members = _rows.Members[cluster];
        double edges = 0;
        foreach (int row in members)
            edges += _cover.SharedBy(row).Length + _cover.Drawn[row].Length;

        double steps = members.Length * edges / 2;
        double passRows = _rows.Count + (_cover.Shared.Items.Length + _cover.Drawn.Items.Length) / 8.0;
        return StepCost * steps <= passRows;
    }

    // The sweep has counted b_cc², for the rows of a cluster that lie within each other's stretches.
    private void TakeOutOwn(double[,] products, double[][] moments, double[] slope, bool[] isSmall)
    {
        double[] ownSums = nearest.OwnSums(slope);
        double[] within = new double[moments.Length];
        for (int cluster = 0; cluster < isSmall.Length; cluster++)
        {
            if (!isSmall[cluster])
                continue;

            Array.Clear(within);
            foreach (int row in _rows.Members[cluster])
            {
                for (int k = 0; k < within.Length; k++)
                    within[k] += moments[k][row] * ownSums[row];
            }

            for (int outer = 0; outer < within.Length; outer++)
            {
                for (int inner = 0; inner < within.Length; inner++)
                    products[outer, inner] -= within[outer] * within[inner];
            }
        }
    }

    // The terms (c, d) for one large c and every d, and the terms (d, c) for every small d.
    private static double[,] OfLarge(int cluster, bool[] isSmall, ClusterPass pass)
    {
        pass.Run(cluster);
        int moments = pass.Sent.Length;
        double[,] products = new double[moments, moments];
        for (int other = 0; other < isSmall.Length; other++)
        {
            if (other == cluster)
                continue;

            for (int outer = 0; outer < moments; outer++)
            {
                for (int inner = 0; inner < moments; inner++)
                {
                    double term = pass.Sent[outer][other] * pass.Received[inner][other];
                    products[outer, inner] += term;
                    if (isSmall[other])
                        products[inner, outer] += term;
                }
            }
        }

        return products;
    }
}
