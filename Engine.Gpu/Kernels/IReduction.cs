using GpuEstim.Engine.Arithmetic;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>What one thread does with each source of its target.</summary>
/// <remarks>Keep its numbers before its indices: <see cref="FlatLayouts"/> says why.</remarks>
internal interface IReduction<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Reads what it needs of the target.</summary>
    void Begin(in Launch<T> launch, int target);

    /// <summary>Takes in a source, whose record starts at <paramref name="offset"/> of the shared tile.</summary>
    void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source);

    /// <summary>Moves a tile's sum to the totals. Tiles come in a fixed order, so runs repeat exactly.</summary>
    void Flush(in Launch<T> launch, int target);
}
