using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Reads each slot as one scalar spread over all lanes.</summary>
internal readonly unsafe struct BroadcastReader<T>(void* scalars) : IReader<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public T Get(int slot) => T.Broadcast(scalars, slot);
}

/// <summary>Reads and writes each slot as a whole vector.</summary>
internal readonly unsafe struct VectorSlots<T>(T* slots) : IReader<T>, IWriter<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public T Get(int slot) => slots[slot];

    [MethodImpl(Inline)]
    public void Put(int slot, T value) => slots[slot] = value;
}

/// <summary>Reads each slot as a whole vector, with so many vectors from one to the next.</summary>
internal readonly unsafe struct StridedReader<T>(T* first, nint stride) : IReader<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public T Get(int slot) => first[slot * stride];
}

/// <summary>Adds to its slots, with a second array that keeps what rounding drops.</summary>
internal readonly unsafe struct CompensatedSlots<T>(T* totals, T* errors) : IWriter<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public void Put(int slot, T value) => Compensated.Add(ref totals[slot], ref errors[slot], value);
}
