using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>
/// Keeps a check that nobody asked for from costing n² time. Rows move to the centres of small cells, and an engine
/// treats the rows at one place as one.
/// </summary>
internal static class Cells
{
    private const int MostPlaces = 1 << 14;
    private const int Splits = 13;

    /// <summary>The space as it is if its sums are quick, and otherwise with at most 2^13 distinct points.</summary>
    public static KernelSpace Coarsen(KernelSpace space)
    {
        bool isQuick =
            space.Values.Length <= 1 || space.Rows <= MostPlaces || Grouping.Of(space.Values).Count <= MostPlaces;
        if (isQuick)
            return space;

        Grouping cells = new(new int[space.Rows], 1);
        for (int split = 0; split < Splits; split++)
            cells = Halve(cells, space);

        double[][] centres = Array.ConvertAll(space.Values, column =>
            Geometry.Gather(Means(cells, column), cells.OfRow)
        );
        return space with { Values = centres };
    }

    // Each cell is cut at its mean, across the variable that spreads over the most bandwidths in it.
    private static Grouping Halve(Grouping cells, KernelSpace space)
    {
        int[] across = new int[cells.Count];
        double[] cut = new double[cells.Count];
        double[] widest = new double[cells.Count];
        for (int c = 0; c < space.Values.Length; c++)
        {
            double[] column = space.Values[c];
            double[] means = Means(cells, column);
            double[] meanSquares = Means(cells, column.Times(column));
            for (int cell = 0; cell < cells.Count; cell++)
            {
                double variance = meanSquares[cell] - means[cell] * means[cell];
                double width = variance / (space.Bandwidths[c] * space.Bandwidths[c]);
                if (width <= widest[cell])
                    continue;
                widest[cell] = width;
                across[cell] = c;
                cut[cell] = means[cell];
            }
        }

        int[] halves = new int[space.Rows];
        for (int row = 0; row < halves.Length; row++)
        {
            int cell = cells.OfRow[row];
            bool isAbove = space.Values[across[cell]][row] > cut[cell];
            halves[row] = 2 * cell + (isAbove ? 1 : 0);
        }

        return new(halves, 2 * cells.Count);
    }

    private static double[] Means(Grouping cells, double[] column)
    {
        double[] totals = cells.Totals(column);
        int[] counts = new int[cells.Count];
        foreach (int cell in cells.OfRow)
            counts[cell]++;
        return Columns.Of(cells.Count, cell => totals[cell] / Math.Max(counts[cell], 1));
    }
}
