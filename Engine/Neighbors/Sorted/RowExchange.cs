using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>
/// Σ a_i a_j over the rows i and j that are each among the other's neighbours, where a = m·s. A row takes another
/// either with its whole site or by a draw, which makes four kinds of pair. Only the draws cost a step for each row.
/// </summary>
internal sealed class RowExchange(SortedNearest nearest, Workers workers)
{
    private readonly SortedRows _rows = nearest.Rows;
    private readonly Cover _cover = nearest.All;

    /// <summary>The sum for each pair of some moments. All columns are by position.</summary>
    public double[,] Products(double[][] moments, double[] slope)
    {
        double[][] terms = Array.ConvertAll(moments, moment => Product(moment, slope));
        double[,] products = new double[moments.Length, moments.Length];
        double[] ones = new double[_rows.Count];
        Array.Fill(ones, 1);

        // Both whole: the first row of each site stands for it.
        bool[] leads = new bool[_rows.Count];
        bool[] draws = new bool[_rows.Count];
        for (int position = 0; position < _rows.Count; position++)
        {
            leads[position] = _cover.Leaders[position] == position;
            draws[position] = _cover.Drawn[position].Length > 0;
        }

        IntLists none = IntLists.Empty(_rows.Count);
        MutualSweep whole = new(_cover with { Drawn = none }, _rows.Members, _rows.ClusterOf, leads, ones);
        whole.AddTo(products, Array.ConvertAll(terms, AtLeaders), workers);

        // Both by a draw.
        MutualSweep drawn = new(_cover with { Shared = none }, _rows.Members, _rows.ClusterOf, draws, ones);
        drawn.AddTo(products, terms, workers);

        // One of each, in either order. The pairs i = j are then taken out.
        for (int inner = 0; inner < terms.Length; inner++)
        {
            double[] returned = DrawnFromWhole(terms[inner]);
            double[] itself = nearest.OwnSums(terms[inner]);
            for (int outer = 0; outer < terms.Length; outer++)
            {
                double mixed = Dot(terms[outer], returned);
                products[outer, inner] += mixed - Dot(terms[outer], itself);
                products[inner, outer] += mixed;
            }
        }

        return products;
    }

    private static double[] Product(double[] a, double[] b)
    {
        double[] product = new double[a.Length];
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    private double[] AtLeaders(double[] values)
    {
        double[] totals = new double[values.Length];
        for (int position = 0; position < values.Length; position++)
            totals[_cover.Leaders[position]] += values[position];
        return totals;
    }

    // Each row's sum over the rows that it drew from sites that take its own site whole.
    private double[] DrawnFromWhole(double[] values)
    {
        FixedPoint scale = FixedPoint.For(values);
        var running = new Tally[values.Length + 1];
        for (int position = 0; position < values.Length; position++)
            running[position + 1] = running[position] + scale.Encode(values[position]);

        double[] sums = new double[values.Length];
        for (int position = 0; position < sums.Length; position++)
        {
            ReadOnlySpan<int> edges = _cover.Drawn[position];
            Tally sum = default;
            for (int edge = 0; edge < edges.Length; edge += 2)
                sum += FromWhole(_rows.SiteOf[position], edges[edge], edges[edge + 1], running);
            sums[position] = scale.Decode(sum);
        }

        return sums;
    }

    // A stretch can run on from one tied site into the next.
    private Tally FromWhole(int site, int first, int end, Tally[] running)
    {
        Tally sum = default;
        while (first < end)
        {
            int other = _rows.SiteOf[first];
            int stop = Math.Min(end, _rows.SiteStarts[other + 1]);
            if (_rows.Distance(site, other) < nearest.Limits[_rows.SiteStarts[other]])
                sum += running[stop] - running[first];
            first = stop;
        }

        return sum;
    }
}
