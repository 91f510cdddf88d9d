using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using Lanes = System.Numerics.Vector<double>;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// Each row's nearest rows outside its cluster. The variance needs sums for each pair of clusters, which no engine
/// gives, so all passes run on the processor. They take the distances afresh, one cluster at a time: memory is linear
/// in the rows, and the result depends neither on the device nor on the threads.
/// </summary>
internal sealed class ClusterNeighbors : Neighbors
{
    private readonly Workers _workers;
    private readonly ClusteredPoints _points;
    private readonly int[] _clusterOf;

    /// <param name="workers">The threads to use.</param>
    /// <param name="coordinates">The scaled conditioning variables.</param>
    /// <param name="layout">Breaks ties among them.</param>
    /// <param name="blocks">One column of clusters. Every one leaves at least k rows outside it.</param>
    /// <param name="count">k.</param>
    public ClusterNeighbors(
        Workers workers,
        double[][] coordinates,
        NeighborLayout layout,
        Dependence blocks,
        int count
    )
        : base(blocks, count, layout.Order)
    {
        _workers = workers;
        Grouping clusters = Clusters!;
        _clusterOf = Geometry.Gather(clusters.OfRow, Order);
        _points = new(Array.ConvertAll(coordinates, Padded), layout.Offsets, Members(_clusterOf, clusters.Count));
        ForEachRow((_, outside) => outside.FindLimit(count));
    }

    public override string Route => "nearest neighbours in other clusters, on the cpu";

    private int ClusterCount => _points.Members.Length;

    public override double[][] Sums(double[][] columns) => SumsOver(columns, transposed: false);

    public override double[][] TransposedSums(double[][] columns) => SumsOver(columns, transposed: true);

    public override Matrix MutualProducts(double[][] moments, double[] slope)
    {
        double[][] ordered = Array.ConvertAll(moments, moment => Geometry.Gather(moment, Order));
        double[] orderedSlope = Geometry.Gather(slope, Order);
        var ofCluster = new Matrix[ClusterCount];
        ForEachCluster((cluster, outside) => ofCluster[cluster] = Exchanged(cluster, outside, ordered, orderedSlope));

        Matrix sum = Matrix.Build.Dense(moments.Length, moments.Length);
        foreach (Matrix products in ofCluster)
            sum.Add(products, sum);
        return sum / ((double)Count * Count);
    }

    private static int[][] Members(int[] clusterOf, int clusters)
    {
        int[] unplaced = new int[clusters];
        foreach (int cluster in clusterOf)
            unplaced[cluster]++;

        int[][] members = Array.ConvertAll(unplaced, size => new int[size]);
        for (int row = 0; row < clusterOf.Length; row++)
        {
            int cluster = clusterOf[row];
            unplaced[cluster]--;
            members[cluster][unplaced[cluster]] = row;
        }

        return members;
    }

    // The values of a row lie side by side, so one vector adds several columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRows(ReadOnlySpan<int> rows, double[] values, Span<double> sum)
    {
        ReadOnlySpan<Lanes> vectors = MemoryMarshal.Cast<double, Lanes>(values.AsSpan());
        Span<Lanes> totals = MemoryMarshal.Cast<double, Lanes>(sum);
        for (int v = 0; v < totals.Length; v++)
        {
            Lanes total = Lanes.Zero;
            foreach (int row in rows)
                total += vectors[row * totals.Length + v];
            totals[v] = total;
        }
    }

    private double[][] SumsOver(double[][] columns, bool transposed)
    {
        // Wider batches would save little, and each needs a copy of its columns.
        const int MostColumns = 32;
        List<double[]> sums = [];
        foreach (double[][] batch in columns.Chunk(MostColumns))
            sums.AddRange(SumsOfBatch(batch, transposed));
        return [.. sums];
    }

    private double[][] SumsOfBatch(double[][] columns, bool transposed)
    {
        int width = ClusteredPoints.Padded(columns.Length);
        double[] values = new double[Order.Length * width];
        for (int row = 0; row < Order.Length; row++)
        {
            for (int c = 0; c < columns.Length; c++)
                values[row * width + c] = columns[c][Order[row]];
        }

        double[][] sums = Array.ConvertAll(columns, column => new double[column.Length]);
        ForEachRow(
            (row, outside) =>
            {
                Span<double> sum = stackalloc double[width];
                AddRows(transposed ? outside.NearestTo() : outside.Nearest(), values, sum);
                for (int c = 0; c < sums.Length; c++)
                    sums[c][Order[row]] = sum[c];
            }
        );
        return sums;
    }

    // k² Σ_d b_cd b_dc for one cluster c. Its rows alone give both factors: whom they choose, and who chooses them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Exchanged(int cluster, OutsideRows outside, double[][] moments, double[] slope)
    {
        double[][] sent = Array.ConvertAll(moments, _ => new double[ClusterCount]);
        double[][] received = Array.ConvertAll(moments, _ => new double[ClusterCount]);
        foreach (int row in _points.Members[cluster])
        {
            _workers.ThrowIfCancelled();
            outside.MoveTo(row, cluster);

            ReadOnlySpan<int> chosen = outside.Nearest();
            for (int k = 0; k < moments.Length; k++)
                AddByCluster(chosen, slope, moments[k][row], sent[k]);

            ReadOnlySpan<int> choosers = outside.NearestTo();
            for (int k = 0; k < moments.Length; k++)
                AddByCluster(choosers, moments[k], slope[row], received[k]);
        }

        return Columns.Cross(sent, received);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByCluster(ReadOnlySpan<int> rows, double[] values, double factor, double[] totals)
    {
        foreach (int row in rows)
            totals[_clusterOf[row]] += factor * values[row];
    }

    private void ForEachRow(Action<int, OutsideRows> work) => InParallel(Order.Length, (row, outside) =>
        {
            outside.MoveTo(row, _clusterOf[row]);
            work(row, outside);
        });

    private void ForEachCluster(Action<int, OutsideRows> work) => InParallel(ClusterCount, work);

    private void InParallel(int pieces, Action<int, OutsideRows> work)
    {
        double pairs = (double)Order.Length * Order.Length;
        _workers.For(pieces, pairs, () => new OutsideRows(_points), work);
    }

    private double[] Padded(double[] column)
    {
        double[] padded = Geometry.Gather(column, Order);
        Array.Resize(ref padded, ClusteredPoints.Padded(padded.Length));
        return padded;
    }
}
