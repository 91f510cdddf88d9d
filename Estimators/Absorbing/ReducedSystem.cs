using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// The normal equations S x = b for the effects x of the levels, once the groups are eliminated. With D the levels'
/// dummies, W the weights and M the removal of group means, S = D'WMD and b = D'WMy. S is applied, not formed.
/// </summary>
internal sealed class ReducedSystem
{
    // A column is measured by its variation within groups, and by this share of its squares, so that one which the
    // groups absorb is not measured by its rounding errors.
    private const double MeanShare = 1e-6;

    // Differences are taken from each group's heaviest cell, so that its weight never multiplies a rounding error.
    private readonly int[] _heaviestCell;

    [MethodImpl(HotLoop)]
    public ReducedSystem(Cells cells, double[]? weights)
    {
        Cells = cells;
        RowWeights = weights;
        CellWeights = new double[cells.Count];
        for (int row = 0; row < cells.Rows; row++)
            CellWeights[cells.OfRow[row]] += weights?[row] ?? 1;

        InverseGroupWeights = new double[cells.Groups.Count];
        _heaviestCell = new int[cells.Groups.Count];
        for (int group = 0; group < cells.Groups.Count; group++)
        {
            double total = 0;
            int heaviest = cells.FirstCell[group];
            for (int cell = cells.FirstCell[group]; cell < cells.FirstCell[group + 1]; cell++)
            {
                total += CellWeights[cell];
                if (CellWeights[cell] > CellWeights[heaviest])
                    heaviest = cell;
            }

            InverseGroupWeights[group] = total > 0 ? 1 / total : 0;
            _heaviestCell[group] = heaviest;
        }
    }

    public Cells Cells { get; }

    /// <summary>Null if all are 1.</summary>
    public double[]? RowWeights { get; }

    public double[] CellWeights { get; }

    /// <summary>Zero for a group that has no weight.</summary>
    public double[] InverseGroupWeights { get; }

    /// <summary>Adds one piece's share of S x to <paramref name="totals"/>.</summary>
    [MethodImpl(HotLoop)]
    public void AddProduct(int piece, Four[] effects, Span<Four> totals)
    {
        int[] levels = Cells.Levels;
        int width = Cells.Others.Length;
        double[] weights = CellWeights;
        foreach (int group in Cells.MoversIn(piece))
        {
            int first = Cells.FirstCell[group];
            int end = Cells.FirstCell[group + 1];
            Four origin = Fit(effects, levels, width, _heaviestCell[group]);
            Four sum = Four.Zero;
            for (int cell = first; cell < end; cell++)
                sum += weights[cell] * (Fit(effects, levels, width, cell) - origin);
            Four mean = sum * InverseGroupWeights[group];
            for (int cell = first; cell < end; cell++)
            {
                Four weighted = weights[cell] * (Fit(effects, levels, width, cell) - origin - mean);
                totals[levels[cell * width]] += weighted;
                for (int e = 1; e < width; e++)
                    totals[levels[cell * width + e]] += weighted;
            }
        }
    }

    /// <summary>Adds one piece's share of b − S x, taken from the data, to <paramref name="totals"/>.</summary>
    /// <param name="piece">Which movers.</param>
    /// <param name="means">The columns' mean in each cell.</param>
    /// <param name="effects">x.</param>
    /// <param name="totals">
    /// The gradient for each level; then the sum of its terms' sizes for each level; then one sum of squares.
    /// </param>
    [MethodImpl(HotLoop)]
    public void AddGradient(int piece, Four[] means, Four[] effects, Span<Four> totals)
    {
        int[] levels = Cells.Levels;
        int width = Cells.Others.Length;
        double[] weights = CellWeights;
        Span<Four> sizes = totals[Cells.LevelCount..];
        Four squares = Four.Zero;
        foreach (int group in Cells.MoversIn(piece))
        {
            int first = Cells.FirstCell[group];
            int end = Cells.FirstCell[group + 1];
            int heaviest = _heaviestCell[group];
            Four origin = means[heaviest] - Fit(effects, levels, width, heaviest);
            Four sum = Four.Zero;
            for (int cell = first; cell < end; cell++)
                sum += weights[cell] * (means[cell] - Fit(effects, levels, width, cell) - origin);
            Four mean = sum * InverseGroupWeights[group];
            for (int cell = first; cell < end; cell++)
            {
                Four residual = means[cell] - Fit(effects, levels, width, cell) - origin - mean;
                Four weighted = weights[cell] * residual;
                squares += weighted * residual + weights[cell] * MeanShare * means[cell] * means[cell];
                for (int slot = cell * width; slot < (cell + 1) * width; slot++)
                {
                    totals[levels[slot]] += weighted;
                    sizes[levels[slot]] += Vector256.Abs(weighted);
                }
            }
        }

        totals[^1] += squares;
    }

    /// <summary>A group's own effect: the mean of what the levels' effects leave of its cells.</summary>
    [MethodImpl(Inline)]
    public Four GroupEffect(int group, Four[] means, Four[] effects)
    {
        int width = Cells.Others.Length;
        Four sum = Four.Zero;
        for (int cell = Cells.FirstCell[group]; cell < Cells.FirstCell[group + 1]; cell++)
        {
            Four fit = width == 0 ? Four.Zero : Fit(effects, Cells.Levels, width, cell);
            sum += CellWeights[cell] * (means[cell] - fit);
        }

        return sum * InverseGroupWeights[group];
    }

    [MethodImpl(Inline)]
    private static Four Fit(Four[] effects, int[] levels, int width, int cell)
    {
        Four sum = effects[levels[cell * width]];
        for (int e = 1; e < width; e++)
            sum += effects[levels[cell * width + e]];
        return sum;
    }
}
