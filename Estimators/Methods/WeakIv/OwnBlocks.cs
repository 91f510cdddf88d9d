using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>
/// The own-cluster blocks of M W M'. Here M = M_D − QP', where M_D absorbs effects that the clusters nest, Q is a basis
/// of the controls and P = ωQ. For rows i and j of one cluster, (M W M')_ij = −Left_i·Q_j − Q_i·Right_j/k, with
/// Left = M W P and Right = M_D kW'P. All three are built a few columns at a time, to bound the memory.
/// </summary>
/// <param name="neighbors">W.</param>
/// <param name="remover">M, with at least one control.</param>
internal sealed class OwnBlocks(Neighbors neighbors, ControlRemover remover)
{
    private readonly bool _isUnweighted = !remover.Weights.AsSpan().ContainsAnyExcept(1.0);

    // Without clusters the blocks are a diagonal. With them, the batches are kept for further slopes.
    private double[]? _diagonal;
    private List<Batch>? _kept;
    private bool _hasHadSlope;

    private int Rows => remover.Weights.Length;

    private int Controls => remover.Fit.Kept.Count;

    /// <summary>The blocks times a slope s.</summary>
    /// <param name="slope">s.</param>
    /// <param name="mean">Receives Ws, which can share a pass over the pairs with WP.</param>
    public double[] Times(double[] slope, out double[] mean)
    {
        if (_diagonal is null && _kept is null)
            return Build(slope, out mean);

        mean = neighbors.Means([slope])[0];
        if (_diagonal is not null)
            return _diagonal.Times(slope);

        double[] own = new double[Rows];
        foreach (Batch batch in _kept!)
            AddOwnCluster(own, batch, slope, neighbors.Clusters!);
        return own;
    }

    private double[] Build(double[] slope, out double[] mean)
    {
        Grouping? clusters = neighbors.Clusters;
        int width = neighbors.BatchWidth;

        // Most runs have one slope. So more than one batch is kept only once a second slope has come.
        if (clusters is not null && (Controls <= width || _hasHadSlope))
            _kept = [];
        _hasHadSlope = true;

        double[] total = new double[Rows];
        mean = AddBatch(total, 0, Math.Min(width, Controls), slope)[0];
        for (int first = width; first < Controls; first += width)
            AddBatch(total, first, Math.Min(width, Controls - first), slope);

        if (clusters is not null)
            return total;

        _diagonal = total;
        return _diagonal.Times(slope);
    }

    // Adds the part of some controls. The first batch takes Ws along, and gives it back.
    private double[][] AddBatch(double[] total, int first, int count, double[] slope)
    {
        double[][] basis = remover.Fit.Orthonormal(first, count);
        double[][] weighted = _isUnweighted ? basis : basis.Times(remover.Weights);
        double[][] means = neighbors.Means(first == 0 ? [.. weighted, slope] : weighted);
        double[][] left = remover.Residuals(means[..count]);
        double[][] right = remover.WithoutEffects(neighbors.TransposedSums(weighted));

        Batch batch = new(basis, left, right);
        _kept?.Add(batch);
        if (neighbors.Clusters is { } clusters)
            AddOwnCluster(total, batch, slope, clusters);
        else
            AddDiagonal(total, batch);
        return means[count..];
    }

    private void AddDiagonal(double[] diagonal, Batch batch)
    {
        double perNeighbor = 1.0 / neighbors.Count;
        for (int k = 0; k < batch.Basis.Length; k++)
        {
            double[] basis = batch.Basis[k];
            double[] left = batch.Left[k];
            double[] right = batch.Right[k];
            for (int row = 0; row < diagonal.Length; row++)
                diagonal[row] -= basis[row] * (left[row] + right[row] * perNeighbor);
        }
    }

    private void AddOwnCluster(double[] own, Batch batch, double[] slope, Grouping clusters)
    {
        for (int k = 0; k < batch.Basis.Length; k++)
        {
            double[] ofBasis = clusters.Totals(batch.Basis[k].Times(slope)).Times(-1);
            double[] ofRight = clusters.Totals(batch.Right[k].Times(slope)).Times(-1.0 / neighbors.Count);
            own.Add(batch.Left[k], Geometry.Gather(ofBasis, clusters.OfRow));
            own.Add(batch.Basis[k], Geometry.Gather(ofRight, clusters.OfRow));
        }
    }

    /// <summary>The same few columns of Q, Left and Right.</summary>
    private sealed record Batch(double[][] Basis, double[][] Left, double[][] Right);
}
