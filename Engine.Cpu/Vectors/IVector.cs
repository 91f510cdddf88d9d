using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>
/// Lanes in a SIMD register. Its pointers lead to doubles or floats, as <see cref="ILanes{T}.IsSingle"/> says.
/// </summary>
internal unsafe interface IVector<T> : ILanes<T>
    where T : unmanaged, IVector<T>
{
    /// <summary>How many lanes.</summary>
    static abstract int Count { get; }

    /// <summary>One of the scalars, copied into every lane.</summary>
    static abstract T Broadcast(void* scalars, nint index);

    /// <summary>The sum across the lanes.</summary>
    static abstract double Sum(T a);

    /// <summary>Adds each lane to the matching one of consecutive doubles.</summary>
    static abstract void AddTo(T a, double* totals);
}
