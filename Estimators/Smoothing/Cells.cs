using System.Runtime.CompilerServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>
/// Rows cut into cells of close points, whatever their order in the file. Cells are numbered so that neighbours in
/// number are neighbours in space, and no cell straddles two of the <see cref="Strata"/>.
/// </summary>
internal sealed class Cells
{
    // Differences of this relative size are rounding, and must decide nothing.
    private const double Rounding = 1e-9;

    private readonly KernelSpace _space;

    // How much a row of each cell counts when cells are chosen for cutting.
    private readonly double[] _importance;

    private Cells(KernelSpace space, Grouping rows, double[]? importance)
    {
        _space = space;
        Rows = rows;
        CellMoments[] moments = CellMoments.Of(space.Values, rows);
        Sizes = Columns.Of(rows.Count, moments[0].Count);
        Means = Array.ConvertAll(moments, variable => Columns.Of(rows.Count, variable.Mean));
        Spreads = new double[moments.Length][];
        for (int c = 0; c < Spreads.Length; c++)
            Spreads[c] = Columns.Of(rows.Count, cell => Math.Sqrt(moments[c].Variance(cell)) / space.Bandwidths[c]);

        // A rare stratum may have a coefficient of its own, so it gets more than its share of the cells.
        _importance = importance ?? Array.ConvertAll(Sizes, size => 1 / Math.Sqrt(size));
    }

    /// <summary>The cell of each row.</summary>
    public Grouping Rows { get; }

    public double[] Sizes { get; }

    /// <summary>By variable, then by cell.</summary>
    public double[][] Means { get; }

    /// <summary>Standard deviations in bandwidths, by variable and then by cell.</summary>
    public double[][] Spreads { get; }

    /// <summary>Whether every cell holds one distinct point.</summary>
    public bool ArePoints => Array.TrueForAll(Spreads, spreads => spreads.Max() == 0);

    /// <summary>One cell for each stratum.</summary>
    public static Cells Of(KernelSpace space) => new(space, Strata.Of(space), importance: null);

    /// <summary>Cuts cells in two until there are so many, or until none can be cut.</summary>
    public Cells CutInto(int count)
    {
        Cells cells = this;
        while (cells.Rows.Count < count && !cells.ArePoints)
        {
            Cells finer = cells.Halve(cells.MostInNeed(count - cells.Rows.Count));
            if (finer.Rows.Count == cells.Rows.Count)
                break;
            cells = finer;
        }

        return cells;
    }

    // One point stands for a cell the worse, the more rows it has and the wider they spread. A cut about halves that
    // need, so all the cells with over half the greatest are cut in one round.
    private bool[] MostInNeed(int most)
    {
        double[] lessNeed = new double[Rows.Count];
        for (int cell = 0; cell < lessNeed.Length; cell++)
        {
            double variance = 0;
            foreach (double[] spreads in Spreads)
                variance += spreads[cell] * spreads[cell];
            double need = Sizes[cell] * _importance[cell] * Math.Sqrt(variance);

            // Single precision drops the rounding, which would otherwise rank equal cells.
            lessNeed[cell] = (float)-need;
        }

        int[] order = Ordering.ByColumns([lessNeed, Columns.Of(Rows.Count, cell => cell)]);
        double threshold = 0.51 * lessNeed[order[0]];
        bool[] chosen = new bool[Rows.Count];
        for (int k = 0; k < Math.Min(most, order.Length); k++)
            chosen[order[k]] = lessNeed[order[k]] < threshold;
        return chosen;
    }

    // Each chosen cell is cut at its mean, across the variable that spreads over the most bandwidths in it.
    private Cells Halve(bool[] chosen)
    {
        double[][] across = new double[Rows.Count][];
        double[] cuts = new double[Rows.Count];
        int[] lowerHalf = new int[Rows.Count];
        List<double> importance = [];
        for (int cell = 0; cell < Rows.Count; cell++)
        {
            int widest = Widest(cell);
            double slack = Rounding * Spreads[widest][cell] * _space.Bandwidths[widest];
            across[cell] = _space.Values[widest];
            cuts[cell] = chosen[cell] ? Means[widest][cell] + slack : double.PositiveInfinity;
            lowerHalf[cell] = importance.Count;
            importance.Add(_importance[cell]);
            if (chosen[cell])
                importance.Add(_importance[cell]);
        }

        int[] halves = GC.AllocateUninitializedArray<int>(Rows.OfRow.Length);
        Workers.Current.ForRows(halves.Length, rowCost: 2, (first, end) =>
            Assign(across, cuts, lowerHalf, first, halves.AsSpan(first..end))
        );
        Cells finer = new(_space, new(halves, importance.Count), [.. importance]);

        // Values that differ in their last digits alone can leave a half empty. Such cells are fine enough.
        return finer.Sizes.Min() > 0 ? finer : this;
    }

    [MethodImpl(Jit.HotLoop)]
    private void Assign(double[][] across, double[] cuts, int[] lowerHalf, int first, Span<int> halves)
    {
        int[] cellOfRow = Rows.OfRow;
        for (int k = 0; k < halves.Length; k++)
        {
            int cell = cellOfRow[first + k];
            int isAbove = across[cell][first + k] > cuts[cell] ? 1 : 0;
            halves[k] = lowerHalf[cell] + isAbove;
        }
    }

    private int Widest(int cell)
    {
        int widest = 0;
        for (int c = 1; c < Spreads.Length; c++)
        {
            if (Spreads[c][cell] > (1 + Rounding) * Spreads[widest][cell])
                widest = c;
        }

        return widest;
    }
}
