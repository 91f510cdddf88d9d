namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Single numbers inside buffers of vectors.</summary>
internal static unsafe class Lane<T>
    where T : unmanaged, IVector<T>
{
    /// <summary>The bytes of one number.</summary>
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

        // Taking the address of a copy lets the original stay in its register.
        T copy = a;
        for (int lane = 0; lane < count; lane++)
            totals[lane] += Get(&copy, lane);
    }
}
