using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// Removes one effect, or that and a second with few levels, such as firms and years, without iterating. It reads each
/// column in the order of its rows, and keeps only a number for each group, so it seldom misses the cache.
/// </summary>
internal sealed class DirectRemoval
{
    // The work on the second effect grows with the cube of its levels.
    private const int MostLevels = 400;

    // Rounding leaves an error of up to 2e-16 times the root of this in the residuals, which is the iterations' aim.
    private const double LargestCondition = 1e9;

    // What a row costs in one sweep, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 2;

    private readonly int[] _groupOf;
    private readonly double[]? _weights;
    private readonly double[] _inverseGroupWeights;
    private readonly Workers _workers;

    // With one effect there is no system, and all the rows have one level, whose effect stays zero.
    private readonly Grouping _levels;
    private readonly DenseLaplacian? _system;

    private DirectRemoval(Grouping groups, Grouping? levels, DenseLaplacian? system, double[]? weights, Workers workers)
    {
        _groupOf = groups.OfRow;
        _levels = levels ?? new(new int[_groupOf.Length], 1);
        _system = system;
        _weights = weights;
        _workers = workers;

        double[] groupWeights = new double[groups.Count];
        for (int row = 0; row < _groupOf.Length; row++)
            groupWeights[_groupOf[row]] += weights?[row] ?? 1;
        _inverseGroupWeights = groupWeights.Map(weight => weight > 0 ? 1 / weight : 0);
    }

    /// <summary>Null if there are too many effects or levels, or if the levels are too faintly linked.</summary>
    public static DirectRemoval? IfSuited(EffectLayout layout, double[]? weights, Workers workers)
    {
        Grouping[] effects = layout.Effects;
        if (effects.Length == 1)
            return new(effects[0], levels: null, system: null, weights, workers);
        if (effects.Length > 2 || effects[1].Count > MostLevels)
            return null;

        DenseLaplacian system = new(layout.ByGroup, effects[1], weights, workers);
        double totalWeight = weights?.Sum() ?? effects[0].OfRow.Length;
        bool isWellLinked = totalWeight * system.InverseBound <= LargestCondition;
        return isWellLinked ? new(effects[0], effects[1], system, weights, workers) : null;
    }

    /// <summary>Fills the residuals, which may be the columns themselves.</summary>
    public void Remove(double[][] columns, double[][] residuals)
    {
        double cost = RowCost * columns.Length * _groupOf.Length;
        _workers.For(columns.Length, cost, c => Remove(columns[c], residuals[c]));
    }

    private void Remove(double[] column, double[] residual)
    {
        double[] ofLevel = new double[_levels.Count];
        double[] ofGroup = new double[_inverseGroupWeights.Length];
        FindGroupEffects(column, ofLevel, ofGroup);
        if (_system is not null)
        {
            ofLevel = LevelTotals(column, groupMeans: ofGroup);
            _system.Solve(ofLevel);
            FindGroupEffects(column, ofLevel, ofGroup);
        }

        _workers.ForRows(column.Length, RowCost, (first, end) =>
            Subtract(column, ofLevel, ofGroup, residual.AsSpan(first..end), first)
        );
    }

    // Each is the group's mean of what the levels' effects leave.
    private void FindGroupEffects(double[] column, double[] ofLevel, double[] ofGroup)
    {
        int[] groupOf = _groupOf;
        int[] levelOf = _levels.OfRow;
        double[]? weights = _weights;
        Array.Clear(ofGroup);
        for (int row = 0; row < column.Length; row++)
            ofGroup[groupOf[row]] += (weights?[row] ?? 1) * (column[row] - ofLevel[levelOf[row]]);
        Sweeps.Multiply(ofGroup, ofGroup, _inverseGroupWeights);
    }

    // b: each level's weighted total of the column less its groups' means.
    private double[] LevelTotals(double[] column, double[] groupMeans)
    {
        double[][] ofStripe = new double[Workers.Stripes(column.Length)][];
        _workers.ForRows(column.Length, RowCost, (first, end) =>
            ofStripe[first / Workers.StripeRows] = LevelTotals(column, groupMeans, first, end)
        );

        double[] totals = new double[_levels.Count];
        foreach (double[] part in ofStripe)
            Sweeps.AddScaled(totals, 1, part);
        return totals;
    }

    private double[] LevelTotals(double[] column, double[] groupMeans, int first, int end)
    {
        int[] groupOf = _groupOf;
        int[] levelOf = _levels.OfRow;
        double[]? weights = _weights;
        double[] totals = new double[_levels.Count];
        for (int row = first; row < end; row++)
            totals[levelOf[row]] += (weights?[row] ?? 1) * (column[row] - groupMeans[groupOf[row]]);
        return totals;
    }

    private void Subtract(double[] column, double[] ofLevel, double[] ofGroup, Span<double> residual, int first)
    {
        ReadOnlySpan<double> values = column.AsSpan(first, residual.Length);
        ReadOnlySpan<int> groupOf = _groupOf.AsSpan(first, residual.Length);
        ReadOnlySpan<int> levelOf = _levels.OfRow.AsSpan(first, residual.Length);
        for (int k = 0; k < residual.Length; k++)
            residual[k] = values[k] - ofGroup[groupOf[k]] - ofLevel[levelOf[k]];
    }
}
