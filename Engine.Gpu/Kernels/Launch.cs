using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The one argument of every kernel.</summary>
internal struct Launch<T>
    where T : unmanaged, ILanes<T>
{
    public const int BlockFields = 4,
        FirstTarget = 0,
        EndTarget = 1,
        FirstSource = 2,
        EndSource = 3;

    /// <summary>For each group of threads: its targets, and the sources that they reach.</summary>
    public ArrayView<int> Blocks;

    /// <summary>For each block, set to 1 by any of its threads that needs another pass.</summary>
    public ArrayView<int> Unfinished;

    /// <summary>Field by field, so that neighbouring threads read neighbouring words.</summary>
    public ArrayView<T> TargetPoints,
        TargetFields,
        Totals,
        Errors;

    /// <summary>Coordinates lie field by field as the targets' do; the other fields lie source by source.</summary>
    public ArrayView<T> SourcePoints,
        SourceFields;

    public int Targets,
        Sources,
        Dimensions,
        SourceWidth,
        TileRows;

    /// <summary>This launch takes the blocks from here on, and a slice of each one's sources.</summary>
    public int FirstBlock,
        SliceStart,
        SliceLength;

    /// <summary>A switch whose meaning belongs to the reduction.</summary>
    public int Mode;

    public Rho<T> Rho;
}

/// <summary>Slots that lie <paramref name="stride"/> apart in device memory.</summary>
internal readonly struct Slots<T>(ArrayView<T> view, int first, int stride) : IReader<T>, IWriter<T>
    where T : unmanaged
{
    public T Get(int slot) => view[first + slot * stride];

    public void Put(int slot, T value) => view[first + slot * stride] = value;
}

/// <summary>Adds to a target's running totals, with compensation, so single precision needs no doubles to add up.</summary>
internal readonly struct TotalSlots<T>(ArrayView<T> totals, ArrayView<T> errors, int target, int stride) : IWriter<T>
    where T : unmanaged, ILanes<T>
{
    public void Put(int slot, T value)
    {
        int index = target + slot * stride;
        T total = totals[index],
            error = errors[index];
        Compensated.Add(ref total, ref error, value);
        totals[index] = total;
        errors[index] = error;
    }
}
