using GpuEstim.Engine.Contract;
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
/// out.
/// </summary>
internal sealed class NeighborInstrument
{
    // Effects that cross the clusters cost one column of neighbour sums for each dummy, or else for each fold.
    private const int MostColumns = 32;

    private readonly Neighbors _neighbors;
    private readonly Partialling _controls;

    // Effects cross the clusters with too many levels to take as dummies.
    private readonly bool _needsFolds;

    // Null if there are none, or folds stand in for them.
    private readonly OwnBlocks? _own;

    /// <param name="neighbors">W.</param>
    /// <param name="controls">M.</param>
    /// <param name="workers">The threads to use.</param>
    public NeighborInstrument(Neighbors neighbors, Partialling controls, Workers workers)
    {
        _neighbors = neighbors;
        _controls = controls;
        ControlRemover? exact = WithCrossingEffectsAsDummies(controls, neighbors.Blocks, workers);
        _needsFolds = exact is null;
        if (exact is not null && exact.Fit.Kept.Count > 0)
            _own = new(neighbors, exact);
    }

    /// <param name="slope">s: free of the controls, and then multiplied by ω.</param>
    public SmoothedSlope Of(double[] slope)
    {
        if (_needsFolds)
            return ByFolds(slope);

        if (_own is null)
        {
            double[] whole = _controls.Residual(_neighbors.Means([slope])[0]);
            return new(whole, whole);
        }

        double[] own = _own.Times(slope, out double[] mean);
        double[] smoothed = _controls.Residual(mean);
        return new(smoothed, Columns.Combine(smoothed, [own], [-1]));
    }

    // The same M with only nested effects absorbed, so that absorbing adds no own blocks. Null if there is none such.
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
                dummies.AddRange(Dummies(effect, 0, effect.Count));
            else
                return null;
        }

        if (dummies.Count == 0)
            return controls.Remover;
        Absorber absorber = new(nested, controls.Weights, workers);
        return ControlRemover.Of(absorber, controls.Weights, [.. dummies, .. controls.Orthonormal()]);
    }

    private static double[][] Dummies(Grouping groups, int firstLevel, int endLevel)
    {
        double[][] dummies = new double[endLevel - firstLevel][];
        for (int k = 0; k < dummies.Length; k++)
            dummies[k] = new double[groups.OfRow.Length];

        for (int row = 0; row < groups.OfRow.Length; row++)
        {
            int level = groups.OfRow[row];
            if (level >= firstLevel && level < endLevel)
                dummies[level - firstLevel][row] = 1;
        }

        return dummies;
    }

    // The clusters are dealt into folds, and each row's instrument is built from the other folds alone. That takes
    // out the own blocks whatever the effects, and a small share of the other blocks with them.
    private SmoothedSlope ByFolds(double[] slope)
    {
        double[] weights = _controls.Weights;
        double[] unweighted = slope.Over(weights);
        Grouping folds = Folds();
        double[] smoothed = new double[slope.Length];
        double[] own = new double[slope.Length];
        for (int first = 0; first < folds.Count; first += _neighbors.BatchWidth)
        {
            double[][] inFold = Dummies(folds, first, Math.Min(first + _neighbors.BatchWidth, folds.Count));
            double[][] parts = _controls.Remover.Residuals(inFold.Times(unweighted)).Times(weights);
            double[][] fromFold = _controls.Remover.Residuals(_neighbors.Means(parts));
            for (int k = 0; k < fromFold.Length; k++)
            {
                smoothed.Add(1, fromFold[k]);
                own.Add(inFold[k], fromFold[k]);
            }
        }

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
}
