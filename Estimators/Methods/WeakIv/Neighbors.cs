using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>W: weight 1/k on each of a row's k nearest rows among those that are independent of it.</summary>
/// <param name="blocks">Independent rows, or one column of clusters.</param>
/// <param name="count">k.</param>
/// <param name="order">The rows in a seeded order that does not depend on their places in the file.</param>
internal abstract class Neighbors(Dependence blocks, int count, int[] order) : IDisposable
{
    // A batch of columns holds about so many numbers, in at least so many columns.
    private const int BatchBudget = 1 << 22;
    private const int LeastBatch = 4;

    public Dependence Blocks => blocks;

    public int Count => count;

    public int[] Order => order;

    /// <summary>No row has a neighbour in its own cluster. Null if each row is a cluster of its own.</summary>
    public Grouping? Clusters => blocks.Units is null ? null : blocks.Groupings[0];

    /// <summary>How many columns to sum at once, where more would take too much memory.</summary>
    public virtual int BatchWidth { get; set; } = Math.Max(BatchBudget / order.Length, LeastBatch);

    /// <summary>How the sums are taken, as the result names it.</summary>
    public abstract string Route { get; }

    /// <summary>kW times each column.</summary>
    public abstract double[][] Sums(double[][] columns);

    /// <summary>kW' times each column.</summary>
    public abstract double[][] TransposedSums(double[][] columns);

    /// <summary>Σ_cd b_cd b_dc, with b_cd = Σ_{i∈c, j∈d} w_ij m_i s_j, for each pair of some moments m.</summary>
    public abstract Matrix MutualProducts(double[][] moments, double[] slope);

    /// <summary>W times each column.</summary>
    public double[][] Means(double[][] columns)
    {
        double[][] sums = Sums(columns);
        foreach (double[] sum in sums)
            Sweeps.Scale(sum, 1.0 / Count, sum);
        return sums;
    }

    public virtual void Dispose() { }
}

/// <summary>The neighbours of independent rows, on the chosen engine.</summary>
internal sealed class RowNeighbors : Neighbors
{
    private readonly NearestRows _nearest;

    public RowNeighbors(IEngine engine, NeighborLayout layout, Dependence rows, int count)
        : base(rows, count, layout.Order)
    {
        _nearest = new(engine, layout);
        _nearest.Find(count);
    }

    public override string Route => NeighborSums.PlainRoute;

    public override double[][] Sums(double[][] columns) => _nearest.Sums(columns);

    public override double[][] TransposedSums(double[][] columns) =>
        _nearest.Sums(columns, NeighborRelation.Transposed);

    public override Matrix MutualProducts(double[][] moments, double[] slope)
    {
        double[][] own = moments.Times(slope);
        double[][] ofMutual = _nearest.Sums(own, NeighborRelation.Mutual);
        return Columns.Cross(own, ofMutual) / ((double)Count * Count);
    }

    public override void Dispose()
    {
        _nearest.Dispose();
        base.Dispose();
    }
}
