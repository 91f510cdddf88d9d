using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Lanes in a SIMD register. Its pointers lead to doubles or floats, as <see cref="ILanes{T}.IsSingle"/> says.</summary>
internal unsafe interface IVector<T> : ILanes<T>
    where T : unmanaged, IVector<T>
{
    static abstract int Count { get; }

    static abstract T Broadcast(void* scalars, nint index);

    static abstract double Sum(T a);

    /// <summary>Adds each lane to the matching one of consecutive doubles.</summary>
    static abstract void AddTo(T a, double* totals);
}

/// <summary>Single numbers inside buffers of vectors.</summary>
internal static unsafe class Lane<T>
    where T : unmanaged, IVector<T>
{
    public static int Size
    {
        [MethodImpl(Inline)]
        get => T.IsSingle ? sizeof(float) : sizeof(double);
    }

    [MethodImpl(Inline)]
    public static double Get(void* scalars, nint index) =>
        T.IsSingle ? ((float*)scalars)[index] : ((double*)scalars)[index];

    [MethodImpl(Inline)]
    public static void Set(void* scalars, nint index, double value)
    {
        if (T.IsSingle)
            ((float*)scalars)[index] = (float)value;
        else
            ((double*)scalars)[index] = value;
    }

    /// <summary>Adds the first <paramref name="count"/> lanes to consecutive doubles.</summary>
    [MethodImpl(Inline)]
    public static void AddFirst(T a, double* totals, int count)
    {
        if (count >= T.Count)
        {
            T.AddTo(a, totals);
            return;
        }

        T copy = a;
        for (int lane = 0; lane < count; lane++)
            totals[lane] += Get(&copy, lane);
    }
}

/// <summary>Reads each slot as one scalar spread over all lanes.</summary>
internal readonly unsafe struct BroadcastReader<T>(void* scalars) : IReader<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public T Get(int slot) => T.Broadcast(scalars, slot);
}

internal readonly unsafe struct VectorSlots<T>(T* slots) : IReader<T>, IWriter<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public T Get(int slot) => slots[slot];

    [MethodImpl(Inline)]
    public void Put(int slot, T value) => slots[slot] = value;
}

/// <summary>Adds to its slots, with a second array that keeps what rounding drops.</summary>
internal readonly unsafe struct CompensatedSlots<T>(T* totals, T* errors) : IWriter<T>
    where T : unmanaged, IVector<T>
{
    [MethodImpl(Inline)]
    public void Put(int slot, T value) => Compensated.Add(ref totals[slot], ref errors[slot], value);
}
