using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>The neighbours' mean of a slope s, with the controls removed.</summary>
/// <param name="Smoothed">M W s.</param>
/// <param name="Instrument">q: the same, less what each row's own cluster put into it.</param>
internal sealed record SmoothedSlope(double[] Smoothed, double[] Instrument);

/// <summary>
/// Builds the instrument q of the Jun–Pinkse test. W gives a row no weight on its own cluster, but removing the
/// controls brings some back, and the test would then reject too often. So the own-cluster blocks of M W M' are taken
/// out. Below, M = M_D − QP', where M_D absorbs the effects, Q is a basis of the controls and P = ωQ.
/// </summary>
internal sealed class NeighborInstrument
{
    // Effects that cross the clusters cost one column of neighbour sums for each dummy, or else for each fold.
    private const int MostColumns = 32;

    private readonly Neighbors _neighbors;
    private readonly Partialling _controls;

    // The same M with only nested effects absorbed, so that M_D W M_D' has no own blocks. Null if there is none such.
    private readonly ControlRemover? _exact;
    private readonly double[][] _basis = [];
    private OwnBlocks? _own;

    /// <param name="neighbors">W.</param>
    /// <param name="controls">M.</param>
    /// <param name="workers">The threads to use.</param>
    public NeighborInstrument(Neighbors neighbors, Partialling controls, Workers workers)
    {
        _neighbors = neighbors;
        _controls = controls;
        _exact = WithCrossingEffectsAsDummies(controls, neighbors.Blocks, workers);
        if (_exact is not null)
            _basis = _exact == controls.Remover ? controls.Orthonormal() : _exact.Fit.Orthonormal();
    }

    /// <param name="slope">s: free of the controls, and then multiplied by ω.</param>
    public SmoothedSlope Of(double[] slope)
    {
        if (_exact is null)
            return ByFolds(slope);

        // The first call takes the means of P in the same pass over the pairs.
        double[][] weighted = _own is null ? _basis.Times(_controls.Weights) : [];
        double[][] means = _neighbors.Means([slope, .. weighted]);
        _own ??= BlocksOf(weighted, means[1..], _exact);

        double[] smoothed = _controls.Residual(means[0]);
        if (_basis.Length == 0)
            return new(smoothed, smoothed);

        double[] own = _neighbors.Clusters is { } clusters
            ? OfOwnCluster(_own, slope, clusters)
            : OfOwnRow(_own, slope);
        return new(smoothed, Columns.Combine(smoothed, [own], [-1]));
    }

    private static ControlRemover? WithCrossingEffectsAsDummies(
        Partialling controls,
        Dependence blocks,
        Workers workers
    )
    {
        List<Grouping> nested = [];
        List<double[]> dummies = [];
        foreach (Grouping effect in controls.Effects.Select(effect => effect.Levels))
        {
            if (blocks.Nests(effect))
                nested.Add(effect);
            else if (dummies.Count + effect.Count <= MostColumns)
                dummies.AddRange(Dummies(effect));
            else
                return null;
        }

        if (dummies.Count == 0)
            return controls.Remover;
        Absorber absorber = new(nested, controls.Weights, workers);
        return ControlRemover.Of(absorber, controls.Weights, [.. dummies, .. controls.Orthonormal()]);
    }

    private static double[][] Dummies(Grouping groups)
    {
        double[][] dummies = new double[groups.Count][];
        for (int level = 0; level < dummies.Length; level++)
            dummies[level] = Array.ConvertAll(groups.OfRow, own => own == level ? 1.0 : 0);
        return dummies;
    }

    private OwnBlocks BlocksOf(double[][] weighted, double[][] means, ControlRemover exact)
    {
        if (weighted.Length == 0)
            return new([], []);

        // Mix takes the transpose of its matrix. A diagonal is the same either way.
        Matrix inner = Columns.Cross(weighted, means);
        double[][] left = Columns.Mix(_neighbors.Clusters is null ? inner : inner.Transpose(), _basis);
        double[][] meansWithin = exact.WithoutEffects(means);
        for (int k = 0; k < left.Length; k++)
            left[k].Add(-1, meansWithin[k]);
        return new(left, exact.WithoutEffects(_neighbors.TransposedSums(weighted)));
    }

    private double[] OfOwnRow(OwnBlocks blocks, double[] slope)
    {
        double[][] both = new double[_basis.Length][];
        for (int k = 0; k < both.Length; k++)
            both[k] = Columns.Combine(blocks.Left[k], [blocks.Right[k]], [-1.0 / _neighbors.Count]);
        return Columns.RowDot(_basis, both).Times(slope);
    }

    private double[] OfOwnCluster(OwnBlocks blocks, double[] slope, Grouping clusters)
    {
        double[] OwnTotal(double[] column) => Geometry.Gather(clusters.Totals(column.Times(slope)), clusters.OfRow);

        double[] own = new double[slope.Length];
        for (int k = 0; k < _basis.Length; k++)
        {
            own.Add(blocks.Left[k], OwnTotal(_basis[k]));
            own.Add(_basis[k].Times(-1.0 / _neighbors.Count), OwnTotal(blocks.Right[k]));
        }

        return own;
    }

    // The clusters are dealt into folds, and each row's instrument is built from the other folds alone. That takes
    // out the own blocks whatever the effects, and a small share of the other blocks with them.
    private SmoothedSlope ByFolds(double[] slope)
    {
        double[] weights = _controls.Weights;
        double[][] inFold = Dummies(Folds());
        double[][] parts = _controls.Remover.Residuals(inFold.Times(slope.Over(weights))).Times(weights);
        double[][] fromFold = _controls.Remover.Residuals(_neighbors.Means(parts));

        double[] smoothed = new double[slope.Length];
        foreach (double[] part in fromFold)
            smoothed.Add(1, part);
        double[] own = Columns.RowDot(inFold, fromFold);
        return new(smoothed, Columns.Combine(smoothed, [own], [-1]));
    }

    private Grouping Folds()
    {
        const int Undealt = -1;
        int rows = _neighbors.Order.Length;
        int[] foldOfCluster = new int[_neighbors.Clusters?.Count ?? rows];
        Array.Fill(foldOfCluster, Undealt);

        int[] foldOfRow = new int[rows];
        int dealt = 0;
        foreach (int row in _neighbors.Order)
        {
            int cluster = _neighbors.Clusters?.OfRow[row] ?? row;
            if (foldOfCluster[cluster] == Undealt)
            {
                foldOfCluster[cluster] = dealt % MostColumns;
                dealt++;
            }

            foldOfRow[row] = foldOfCluster[cluster];
        }

        return new(foldOfRow, Math.Min(dealt, MostColumns));
    }

    /// <summary>For rows i and j of one cluster, (M W M')_ij = Left_i·Q_j − Q_i·Right_j/k.</summary>
    /// <param name="Left">Q(P'WP) − M_D W P.</param>
    /// <param name="Right">M_D kW'P.</param>
    private sealed record OwnBlocks(double[][] Left, double[][] Right);
}
