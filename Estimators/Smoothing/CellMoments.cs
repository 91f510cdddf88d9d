using System.Runtime.CompilerServices;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Smoothing;

/// <summary>The count, the mean and the variance of one variable in each cell.</summary>
internal sealed class CellMoments
{
    // A part of the rows has sums of its own for every cell, so it must be much longer than they are many.
    private const int RowsPerCell = 16;
    private const int LeastRows = 1 << 15;

    private const double RowCost = 3;

    // Values are measured from one row's in each cell, so that a cell of equal values has no spread at all.
    private readonly Sums[] _cells;

    private CellMoments(int cells) => _cells = new Sums[cells];

    /// <summary>One for each column.</summary>
    public static CellMoments[] Of(double[][] columns, Grouping cells)
    {
        int rows = cells.OfRow.Length;
        long partRows = Math.Max((long)RowsPerCell * cells.Count, LeastRows);
        int parts = (int)Math.Max(rows / partRows, 1);
        int Start(int part) => (int)((long)rows * part / parts);

        CellMoments[] ofParts = new CellMoments[columns.Length * parts];
        Workers.Current.For(ofParts.Length, RowCost * rows * columns.Length, piece =>
        {
            (int column, int part) = Math.DivRem(piece, parts);
            ofParts[piece] = new(cells.Count);
            ofParts[piece].AddRows(columns[column], cells.OfRow, Start(part), Start(part + 1));
        });

        CellMoments[] whole = new CellMoments[columns.Length];
        for (int column = 0; column < whole.Length; column++)
        {
            whole[column] = ofParts[column * parts];
            for (int part = 1; part < parts; part++)
                whole[column].AddPart(ofParts[column * parts + part]);
        }

        return whole;
    }

    public double Count(int cell) => _cells[cell].Count;

    public double Mean(int cell) => _cells[cell].Origin + MeanOffset(cell);

    public double Variance(int cell)
    {
        double meanSquare = _cells[cell].Squares / Count(cell);
        return Math.Max(meanSquare - MeanOffset(cell) * MeanOffset(cell), 0);
    }

    private double MeanOffset(int cell) => _cells[cell].Offsets / Count(cell);

    [MethodImpl(Jit.HotLoop)]
    private void AddRows(double[] column, int[] cellOfRow, int first, int end)
    {
        Sums[] cells = _cells;
        for (int row = first; row < end; row++)
        {
            ref Sums own = ref cells[cellOfRow[row]];
            if (own.Count == 0)
                own.Origin = column[row];
            double offset = column[row] - own.Origin;
            own.Count++;
            own.Offsets += offset;
            own.Squares += offset * offset;
        }
    }

    private void AddPart(CellMoments part)
    {
        for (int cell = 0; cell < _cells.Length; cell++)
        {
            ref Sums own = ref _cells[cell];
            Sums added = part._cells[cell];
            if (own.Count == 0)
                own.Origin = added.Origin;
            double shift = added.Origin - own.Origin;
            own.Count += added.Count;
            own.Offsets += added.Offsets + added.Count * shift;
            own.Squares += added.Squares + 2 * shift * added.Offsets + added.Count * shift * shift;
        }
    }

    private struct Sums
    {
        public double Origin;
        public double Count;
        public double Offsets;
        public double Squares;
    }
}
