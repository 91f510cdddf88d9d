using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors.Sorted;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>Neighbours on a line or among repeated points, with or without clusters. No sum visits the pairs.</summary>
/// <param name="workers">The threads to use.</param>
/// <param name="nearest">The neighbours.</param>
/// <param name="order">The layout's order of the rows.</param>
/// <param name="blocks">Independent rows, or one column of clusters.</param>
/// <param name="count">k.</param>
internal sealed class SortedNeighbors(Workers workers, SortedNearest nearest, int[] order, Dependence blocks, int count)
    : Neighbors(blocks, count, order)
{
    // Columns share no work here, so a wide batch would only take memory.
    private const int BatchBudget = 1 << 21;
    private const int LeastBatch = 2;

    public override int BatchWidth { get; set; } = Math.Max(BatchBudget / nearest.Rows.Count, LeastBatch);

    public override string Route =>
        Clusters is null
            ? NeighborSums.SortedRoute
            : "nearest neighbours in other clusters by running sums, on the cpu";

    public override double[][] Sums(double[][] columns) => nearest.Sums(columns);

    public override double[][] TransposedSums(double[][] columns) => nearest.TransposedSums(columns);

    public override Matrix MutualProducts(double[][] moments, double[] slope)
    {
        // The exchange takes as much memory again.
        nearest.ReleaseBuffers();

        int[] sorted = nearest.Rows.Order;
        double[][] sortedMoments = Array.ConvertAll(moments, moment => Geometry.Gather(moment, sorted));
        double[] sortedSlope = Geometry.Gather(slope, sorted);
        double[,] products = Clusters is null
            ? new RowExchange(nearest, workers).Products(sortedMoments, sortedSlope)
            : new ClusterExchange(nearest, workers).Products(sortedMoments, sortedSlope);
        return Matrix.Build.DenseOfArray(products) / ((double)Count * Count);
    }
}
