using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The one argument of every kernel.</summary>
/// <remarks>Targets' numbers lie field by field, so that neighbouring threads read neighbouring words.</remarks>
internal struct Launch<T>
    where T : unmanaged, ILanes<T>
{
    // The fields of an entry in Blocks.
    public const int BlockFields = 4;
    public const int FirstTarget = 0;
    public const int EndTarget = 1;
    public const int FirstSource = 2;
    public const int EndSource = 3;

    /// <summary>For each group of threads: its targets, and the sources that they reach.</summary>
    public ArrayView<int> Blocks;

    /// <summary>For each block, set to 1 by any of its threads that needs another pass.</summary>
    public ArrayView<int> Unfinished;

    public ArrayView<T> TargetPoints;

    /// <summary>Whatever else is known of each target, such as its λ or the state of its search.</summary>
    public ArrayView<T> TargetFields;

    /// <summary>Each target's running sums.</summary>
    public ArrayView<T> Totals;

    /// <summary>What rounding has added to those sums.</summary>
    public ArrayView<T> Errors;

    /// <summary>The sources' coordinates, which lie field by field as the targets' do.</summary>
    public ArrayView<T> SourcePoints;

    /// <summary>Their other fields, which lie source by source.</summary>
    public ArrayView<T> SourceFields;

    public int Targets;
    public int Sources;
    public int Dimensions;

    /// <summary>How many fields a source has besides its coordinates.</summary>
    public int SourceWidth;

    /// <summary>How many sources lie in shared memory at a time.</summary>
    public int TileRows;

    /// <summary>This launch takes the blocks from here on.</summary>
    public int FirstBlock;

    /// <summary>Of each block's sources, it skips so many.</summary>
    public int SliceStart;

    /// <summary>And it takes so many at most.</summary>
    public int SliceLength;

    /// <summary>One of the <see cref="Modes"/>; or, for neighbours, their number or their relation.</summary>
    public int Mode;

    public Rho<T> Rho;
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
