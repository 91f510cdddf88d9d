using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>What one thread does with each source of its target.</summary>
/// <remarks>Let it hold numbers only: <see cref="FlatLayouts"/> says why.</remarks>
internal interface IReduction<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many slots of a <see cref="Pair{T}"/> it reads.</summary>
    static abstract int Slots { get; }

    /// <summary>How many running sums it keeps in registers.</summary>
    static abstract int Sums { get; }

    /// <summary>Reads what it needs of the target.</summary>
    void Begin(in Launch<T> launch, int target, in PartSlots<T> part);

    /// <summary>Whether these sources are sure to need no special care.</summary>
    bool IsPlain(in Launch<T> launch, int firstSource, int lastSource);

    /// <summary>Takes in a source. <paramref name="plain"/> is a constant at each call, so it costs nothing.</summary>
    void Add(in Launch<T> launch, in Pair<T> pair, bool plain);

    /// <summary>Moves a batch's sums to those of the part. Their order is fixed, so runs repeat exactly.</summary>
    void Flush(in PartSlots<T> part);
}
