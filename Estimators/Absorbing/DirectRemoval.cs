using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// Removes one effect, or that and a second with few levels, such as firms and years, without iterating. It reads four
/// columns at a time in the order of their rows, so that all four share the one visit that a row pays to its group.
/// </summary>
internal sealed class DirectRemoval
{
    // The work on the second effect grows with the cube of its levels.
    private const int MostLevels = 400;

    // Rounding leaves an error of up to 2e-16 times the root of this in the residuals, which is the iterations' aim.
    private const double LargestCondition = 1e9;

    // What a row costs in one sweep, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 8;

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
        int batches = (columns.Length + Batch.Width - 1) / Batch.Width;
        _workers.For(batches, RowCost * batches * _groupOf.Length, batch =>
        {
            int first = batch * Batch.Width;
            Remove(new FourColumns(columns, first), new FourColumns(residuals, first));
        });
    }

    private void Remove(FourColumns columns, FourColumns residuals)
    {
        Four[] ofLevel = new Four[_levels.Count];
        Four[] ofGroup = new Four[_inverseGroupWeights.Length];
        FindGroupEffects(columns, ofLevel, ofGroup);
        if (_system is not null)
        {
            ofLevel = LevelTotals(columns, groupMeans: ofGroup);
            SolveEachLane(_system, MemoryMarshal.Cast<Four, double>(ofLevel.AsSpan()));
            Array.Clear(ofGroup);
            FindGroupEffects(columns, ofLevel, ofGroup);
        }

        _workers.ForRows(_groupOf.Length, RowCost, (first, end) =>
            Subtract(columns, ofLevel, ofGroup, residuals, first, end)
        );
    }

    private static void SolveEachLane(DenseLaplacian system, Span<double> lanes)
    {
        double[] values = new double[lanes.Length / Batch.Width];
        for (int lane = 0; lane < Batch.Width; lane++)
        {
            for (int level = 0; level < values.Length; level++)
                values[level] = lanes[level * Batch.Width + lane];
            system.Solve(values);
            for (int level = 0; level < values.Length; level++)
                lanes[level * Batch.Width + lane] = values[level];
        }
    }

    // Each starts at zero, and becomes the group's mean of what the levels' effects leave.
    [MethodImpl(HotLoop)]
    private void FindGroupEffects(FourColumns columns, Four[] ofLevel, Four[] ofGroup)
    {
        int[] groupOf = _groupOf;
        int[] levelOf = _levels.OfRow;
        double[]? weights = _weights;
        for (int row = 0; row < groupOf.Length; row++)
            ofGroup[groupOf[row]] += (weights?[row] ?? 1) * (columns[row] - ofLevel[levelOf[row]]);
        for (int group = 0; group < ofGroup.Length; group++)
            ofGroup[group] *= _inverseGroupWeights[group];
    }

    // b: each level's weighted total of the columns less their groups' means.
    private Four[] LevelTotals(FourColumns columns, Four[] groupMeans)
    {
        Four[][] ofStripe = new Four[Workers.Stripes(_groupOf.Length)][];
        _workers.ForRows(_groupOf.Length, RowCost, (first, end) =>
            ofStripe[first / Workers.StripeRows] = LevelTotals(columns, groupMeans, first, end)
        );

        for (int stripe = 1; stripe < ofStripe.Length; stripe++)
            Lanes.Add(ofStripe[0], Four.One, ofStripe[stripe]);
        return ofStripe[0];
    }

    [MethodImpl(HotLoop)]
    private Four[] LevelTotals(FourColumns columns, Four[] groupMeans, int first, int end)
    {
        int[] groupOf = _groupOf;
        int[] levelOf = _levels.OfRow;
        double[]? weights = _weights;
        Four[] totals = new Four[_levels.Count];
        for (int row = first; row < end; row++)
            totals[levelOf[row]] += (weights?[row] ?? 1) * (columns[row] - groupMeans[groupOf[row]]);
        return totals;
    }

    [MethodImpl(HotLoop)]
    private void Subtract(
        FourColumns columns,
        Four[] ofLevel,
        Four[] ofGroup,
        FourColumns residuals,
        int first,
        int end
    )
    {
        int[] groupOf = _groupOf;
        int[] levelOf = _levels.OfRow;
        for (int row = first; row < end; row++)
            residuals[row] = columns[row] - ofGroup[groupOf[row]] - ofLevel[levelOf[row]];
    }
}
