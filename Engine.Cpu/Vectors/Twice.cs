namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>Two registers as one. Their instructions interleave, which hides a long polynomial's latency.</summary>
internal readonly unsafe struct Twice<T>(T low, T high) : IVector<Twice<T>>
    where T : unmanaged, IVector<T>
{
    private readonly T _low = low;
    private readonly T _high = high;

    public static bool IsSingle
    {
        [MethodImpl(Inline)]
        get => T.IsSingle;
    }

    public static int Count
    {
        [MethodImpl(Inline)]
        get => 2 * T.Count;
    }

    [MethodImpl(Inline)]
    public static Twice<T> Of(double value) => Both(T.Of(value));

    [MethodImpl(Inline)]
    public static Twice<T> operator +(Twice<T> a, Twice<T> b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(Inline)]
    public static Twice<T> operator -(Twice<T> a, Twice<T> b) => new(a._low - b._low, a._high - b._high);

    [MethodImpl(Inline)]
    public static Twice<T> operator *(Twice<T> a, Twice<T> b) => new(a._low * b._low, a._high * b._high);

    [MethodImpl(Inline)]
    public static Twice<T> operator /(Twice<T> a, Twice<T> b) => new(a._low / b._low, a._high / b._high);

    [MethodImpl(Inline)]
    public static Twice<T> Quotient(Twice<T> a, Twice<T> b) => new(a._low / b._low, a._high / b._high);

    [MethodImpl(Inline)]
    public static Twice<T> MultiplyAdd(Twice<T> a, Twice<T> b, Twice<T> c) =>
        new(T.MultiplyAdd(a._low, b._low, c._low), T.MultiplyAdd(a._high, b._high, c._high));

    [MethodImpl(Inline)]
    public static Twice<T> Min(Twice<T> a, Twice<T> b) => new(T.Min(a._low, b._low), T.Min(a._high, b._high));

    [MethodImpl(Inline)]
    public static Twice<T> Max(Twice<T> a, Twice<T> b) => new(T.Max(a._low, b._low), T.Max(a._high, b._high));

    [MethodImpl(Inline)]
    public static Twice<T> NotFarBelow(Twice<T> a, Twice<T> floor) =>
        new(T.Max(a._low, floor._low), T.Max(a._high, floor._high));

    [MethodImpl(Inline)]
    public static Twice<T> Abs(Twice<T> a) => new(T.Abs(a._low), T.Abs(a._high));

    [MethodImpl(Inline)]
    public static Twice<T> Sqrt(Twice<T> a) => new(T.Sqrt(a._low), T.Sqrt(a._high));

    [MethodImpl(Inline)]
    public static Twice<T> IfLess(Twice<T> a, Twice<T> b, Twice<T> then, Twice<T> otherwise) =>
        new(
            T.IfLess(a._low, b._low, then._low, otherwise._low),
            T.IfLess(a._high, b._high, then._high, otherwise._high)
        );

    [MethodImpl(Inline)]
    public static bool AnyLess(Twice<T> a, Twice<T> b) => T.AnyLess(a._low, b._low) || T.AnyLess(a._high, b._high);

    [MethodImpl(Inline)]
    public static Twice<T> ShiftIntoExponent(Twice<T> a) =>
        new(T.ShiftIntoExponent(a._low), T.ShiftIntoExponent(a._high));

    [MethodImpl(Inline)]
    public static Twice<T> ExponentField(Twice<T> a) => new(T.ExponentField(a._low), T.ExponentField(a._high));

    [MethodImpl(Inline)]
    public static Twice<T> Broadcast(void* scalars, nint index) => Both(T.Broadcast(scalars, index));

    [MethodImpl(Inline)]
    public static double Sum(Twice<T> a) => T.Sum(a._low + a._high);

    [MethodImpl(Inline)]
    public static void AddTo(Twice<T> a, double* totals)
    {
        T.AddTo(a._low, totals);
        T.AddTo(a._high, totals + T.Count);
    }

    [MethodImpl(Inline)]
    private static Twice<T> Both(T half) => new(half, half);
}
