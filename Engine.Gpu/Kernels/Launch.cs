using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The one argument of every kernel.</summary>
/// <remarks>Points' numbers lie field by field, so that neighbouring threads read neighbouring words.</remarks>
internal struct Launch<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>An <see cref="Entry"/> for each tile of targets, which lists its parts.</summary>
    public ArrayView<int> Tiles;

    /// <summary>An <see cref="Entry"/> for each part of a tile's sources, which lists its runs.</summary>
    public ArrayView<int> Parts;

    /// <summary>The first source of each run of consecutive ones, and its end.</summary>
    public ArrayView<int> Runs;

    public ArrayView<T> TargetPoints;

    /// <summary>Whatever else is given of each target, such as its λ.</summary>
    public ArrayView<T> TargetFields;

    public ArrayView<T> SourcePoints;

    public ArrayView<T> SourceFields;

    /// <summary>In a search, the largest sum of squared fields in each stretch of a batch's length.</summary>
    public ArrayView<T> SourceBounds;

    /// <summary>What each part has added up so far: see <see cref="PartSlots{T}"/>.</summary>
    public ArrayView<T> PartSums;

    /// <summary>Each target's sums over all its parts.</summary>
    public ArrayView<T> Totals;

    /// <summary>In a search, 1 for each target that needs another pass, and else 0.</summary>
    public ArrayView<T> Unfinished;

    /// <summary>The state of each target's search.</summary>
    public ArrayView<T> States;

    public int Targets;
    public int Sources;
    public int Dimensions;

    /// <summary>How many fields a source has besides its coordinates.</summary>
    public int SourceWidth;

    /// <summary>How many sums a target has.</summary>
    public int SumCount;

    /// <summary>1 if the targets are the sources, and none counts itself; else 0.</summary>
    public int LeavesOut;

    /// <summary>1 once a search has set <see cref="Unfinished"/>; else 0.</summary>
    public int HasFlags;

    /// <summary>This launch takes the parts from here on, one to a block of threads.</summary>
    public int FirstPart;

    /// <summary>Of each part, it takes the batches from here on.</summary>
    public int FirstBatch;

    /// <summary>And it stops before this one.</summary>
    public int EndBatch;

    /// <summary>One of the <see cref="Modes"/>; or, for neighbours, their number or their relation.</summary>
    public int Mode;

    public Rho<T> Rho;

    /// <summary>Whether a target's search is over.</summary>
    public readonly bool IsFinished(int target) => HasFlags == 1 && !T.AnyLess(T.Of(0), Unfinished[target]);
}

/// <summary>A row of the table of tiles or of parts: a range of targets, and one of the next table's rows.</summary>
internal readonly struct Entry(ArrayView<int> table, int row)
{
    public const int Length = 5;

    public int First => table[Length * row + 2];

    public int End => table[Length * row + 3];

    /// <summary>Whether the tile has too few targets for this thread to have one.</summary>
    public bool IsSpare => FirstTarget + Group.IdxX >= EndTarget;

    /// <summary>This thread's target. Spare threads shadow the last one.</summary>
    public int Target => Math.Min(FirstTarget + Group.IdxX, EndTarget - 1);

    /// <summary>This thread's place among the targets of all parts. A tile gives that of its first part.</summary>
    public int Place => table[Length * row + 4] + Target - FirstTarget;

    public int FirstTarget => table[Length * row];

    public int EndTarget => table[Length * row + 1];

    /// <summary>This thread's place in a tile's part, counted from 0.</summary>
    public int PlaceIn(int part) => Place + part * (EndTarget - FirstTarget);
}

/// <summary>Values of <see cref="Launch{T}.Mode"/>.</summary>
internal static class Modes
{
    // The steps of an iteration. Any mode but the first begins the search.
    public const int Continuing = 0;
    public const int Opening = 1;

    // Tilted sums weigh by ρ′ or by −ρ″.
    public const int Slope = 0;
    public const int Bend = 1;
}
