using System.Runtime.CompilerServices;
using GpuEstim.Estimators.Models;
using static GpuEstim.Engine.Arithmetic.Jit;

namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// The rows, gathered into cells that agree in every effect. A <em>group</em> is a level of the effect that has the
/// most, such as a worker, and its cells lie together. The <em>levels</em> of all the other effects, such as firms and
/// years, are numbered in one sequence. Only <em>movers</em>, the groups with several cells, tell levels apart.
/// </summary>
internal sealed class Cells
{
    private const int MostPieces = 256;
    private const int LeastCellsInPiece = 8192;

    // Each piece keeps a total for every level, which must cost little beside its cells.
    private const int LeastCellsPerTotal = 8;

    /// <param name="bySize">The effects, from the most levels to the fewest.</param>
    public Cells(Grouping[] bySize)
    {
        Groups = bySize[0];
        Others = bySize[1..];
        FirstLevel = new int[Others.Length + 1];
        for (int e = 0; e < Others.Length; e++)
            FirstLevel[e + 1] = FirstLevel[e] + Others[e].Count;

        OfRow = new int[Groups.OfRow.Length];
        FirstCell = new int[Groups.Count + 1];
        Levels = NumberCells(SortedRows.ByAll(bySize));
        Movers = FindMovers();
        FirstMover = PieceBoundaries();
    }

    public Grouping Groups { get; }

    public Grouping[] Others { get; }

    /// <summary>The cell of each row.</summary>
    public int[] OfRow { get; }

    /// <summary>Where each group's cells start. Like the other lists of starts, it closes with the end.</summary>
    public int[] FirstCell { get; }

    /// <summary>Where the levels of each of the <see cref="Others"/> start.</summary>
    public int[] FirstLevel { get; }

    /// <summary>For each cell in turn, its level in each of the <see cref="Others"/>.</summary>
    public int[] Levels { get; }

    public int[] Movers { get; }

    /// <summary>Where each piece of work starts in <see cref="Movers"/>. The data alone decide it.</summary>
    public int[] FirstMover { get; }

    public int Rows => OfRow.Length;

    public int Count => FirstCell[^1];

    public int LevelCount => FirstLevel[^1];

    public int Pieces => FirstMover.Length - 1;

    public int LevelOf(int cell, int effect) => Levels[cell * Others.Length + effect];

    public ReadOnlySpan<int> MoversIn(int piece) => Movers.AsSpan(FirstMover[piece]..FirstMover[piece + 1]);

    // Fills OfRow and FirstCell, and returns the cells' levels.
    [MethodImpl(HotLoop)]
    private int[] NumberCells(int[] order)
    {
        int width = Others.Length;
        int[] levels = new int[checked(order.Length * width)];
        int count = 0;
        int lastGroup = -1;
        foreach (int row in order)
        {
            // The row's levels go where the next cell's belong, and stay there if they differ from the last cell's.
            int group = Groups.OfRow[row];
            bool isNew = group != lastGroup;
            for (int e = 0; e < width; e++)
            {
                int slot = count * width + e;
                levels[slot] = FirstLevel[e] + Others[e].OfRow[row];
                isNew = isNew || levels[slot] != levels[slot - width];
            }

            if (isNew)
            {
                count++;
                FirstCell[group + 1]++;
            }

            OfRow[row] = count - 1;
            lastGroup = group;
        }

        SortedRows.Accumulate(FirstCell);
        return levels[..(count * width)];
    }

    private int[] FindMovers()
    {
        List<int> movers = [];
        for (int group = 0; group < Groups.Count; group++)
        {
            if (FirstCell[group + 1] - FirstCell[group] > 1)
                movers.Add(group);
        }

        return [.. movers];
    }

    private int[] PieceBoundaries()
    {
        long leastCells = Math.Max(LeastCellsInPiece, (long)LeastCellsPerTotal * LevelCount);
        long cellsInPiece = Math.Max(leastCells, Count / MostPieces);
        List<int> starts = [0];
        int gathered = 0;
        for (int k = 0; k < Movers.Length; k++)
        {
            if (gathered >= cellsInPiece)
            {
                starts.Add(k);
                gathered = 0;
            }

            gathered += FirstCell[Movers[k] + 1] - FirstCell[Movers[k]];
        }

        starts.Add(Movers.Length);
        return [.. starts];
    }
}
