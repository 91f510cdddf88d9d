using System.Runtime.CompilerServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>One row from each cell, chosen by the conditioning variables alone. It stands for all the cell's.</summary>
internal sealed class AnchorSet
{
    // On a line the target is next to the cell's mean, in standard deviations: enough to leave no two rows as near.
    private const double Nudge = 1e-6;

    public AnchorSet(KernelSpace space, Cells cells)
    {
        Cells = cells;
        Layout = new(Nearest(space, Targets(space)), RowsByCell());
    }

    public Cells Cells { get; }

    public AnchorLayout Layout { get; }

    public int Count => Cells.Rows.Count;

    /// <summary>Gives every row the value of its anchor.</summary>
    public double[] AtRows(double[] ofAnchors) => Geometry.Gather(ofAnchors, Cells.Rows.OfRow);

    /// <summary>The values of the anchors' own rows.</summary>
    public double[] AtAnchors(double[] ofRows) => Geometry.Gather(ofRows, Layout.Anchors);

    // The cells' means would form a grid with few values of each variable. So each target is moved about in its cell,
    // as far as the rows are, and the next cell's is moved the other way, which cancels most of the error.
    private double[][] Targets(KernelSpace space)
    {
        double[][] targets = new double[space.Values.Length][];
        for (int c = 0; c < targets.Length; c++)
            targets[c] = new double[Count];

        for (int cell = 0; cell < Count; cell++)
        {
            bool isLine = Cells.Spreads.Count(spreads => spreads[cell] > 0) <= 1;
            double direction = cell % 2 == 0 ? 1 : -1;
            for (int c = 0; c < targets.Length; c++)
            {
                double uniform = 2 * Sampling.Uniform(seed: 0, draw: c, unit: cell / 2) - 1;
                double move = isLine ? Nudge : direction * Math.Sqrt(3) * uniform;
                targets[c][cell] = Cells.Means[c][cell] + move * Cells.Spreads[c][cell] * space.Bandwidths[c];
            }
        }

        return targets;
    }

    [MethodImpl(Jit.HotLoop)]
    private int[] Nearest(KernelSpace space, double[][] targets)
    {
        int[] cellOfRow = Cells.Rows.OfRow;
        double[][] values = space.Values;
        double[] units = Array.ConvertAll(space.Bandwidths, bandwidth => 1 / bandwidth);
        int[] nearest = new int[Count];
        double[] least = Columns.Constant(Count, double.PositiveInfinity);
        for (int row = 0; row < cellOfRow.Length; row++)
        {
            int cell = cellOfRow[row];
            double distance = 0;
            for (int c = 0; c < values.Length; c++)
            {
                double gap = (values[c][row] - targets[c][cell]) * units[c];
                distance += gap * gap;
            }

            if (distance <= least[cell])
            {
                least[cell] = distance;
                nearest[cell] = row;
            }
        }

        return nearest;
    }

    [MethodImpl(Jit.HotLoop)]
    private int[] RowsByCell()
    {
        int[] next = new int[Count];
        for (int cell = 1; cell < Count; cell++)
            next[cell] = next[cell - 1] + (int)Cells.Sizes[cell - 1];

        int[] cellOfRow = Cells.Rows.OfRow;
        int[] order = GC.AllocateUninitializedArray<int>(cellOfRow.Length);
        for (int row = 0; row < order.Length; row++)
            order[next[cellOfRow[row]]++] = row;
        return order;
    }
}
