using System.Runtime.Intrinsics;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>
/// A 128-bit register of doubles or floats. .NET has no public interface over its vector widths, so each needs this
/// adapter. The JIT settles each test of <c>typeof(TScalar)</c> as it compiles, and keeps one branch.
/// </summary>
internal readonly unsafe struct Lanes128<TScalar>(Vector128<TScalar> value) : IVector<Lanes128<TScalar>>
    where TScalar : unmanaged
{
    private readonly Vector128<TScalar> _v = value;

    public static bool IsSingle
    {
        [MethodImpl(Inline)]
        get => typeof(TScalar) == typeof(float);
    }

    public static int Count => Vector128<TScalar>.Count;

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Of(double value) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector128.Create((float)value).As<float, TScalar>()
                : Vector128.Create(value).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> operator +(Lanes128<TScalar> a, Lanes128<TScalar> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> operator -(Lanes128<TScalar> a, Lanes128<TScalar> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> operator *(Lanes128<TScalar> a, Lanes128<TScalar> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> operator /(Lanes128<TScalar> a, Lanes128<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Quotient(Lanes128<TScalar> a, Lanes128<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> MultiplyAdd(Lanes128<TScalar> a, Lanes128<TScalar> b, Lanes128<TScalar> c) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector128.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TScalar>()
                : Vector128.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Min(Lanes128<TScalar> a, Lanes128<TScalar> b) =>
        new(Vector128.MinNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Max(Lanes128<TScalar> a, Lanes128<TScalar> b) =>
        new(Vector128.MaxNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> NotFarBelow(Lanes128<TScalar> a, Lanes128<TScalar> floor) =>
        new(Vector128.MaxNative(a._v, floor._v));

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Abs(Lanes128<TScalar> a) => new(Vector128.Abs(a._v));

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Sqrt(Lanes128<TScalar> a) => new(Vector128.Sqrt(a._v));

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> IfLess(
        Lanes128<TScalar> a,
        Lanes128<TScalar> b,
        Lanes128<TScalar> then,
        Lanes128<TScalar> otherwise
    ) => new(Vector128.ConditionalSelect(Vector128.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static bool AnyLess(Lanes128<TScalar> a, Lanes128<TScalar> b) => Vector128.LessThanAny(a._v, b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> ShiftIntoExponent(Lanes128<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() << FloatBits.SingleFraction).As<uint, TScalar>()
                : (a._v.AsUInt64() << FloatBits.DoubleFraction).As<ulong, TScalar>()
        );

    // The exponent's bits move down to the end of the fraction, where they count in whole units.
    [MethodImpl(Inline)]
    public static Lanes128<TScalar> ExponentField(Lanes128<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() >> FloatBits.SingleFraction | Vector128.Create(FloatBits.TwoTo23)).As<
                    uint,
                    TScalar
                >()
                : (a._v.AsUInt64() >> FloatBits.DoubleFraction | Vector128.Create(FloatBits.TwoTo52)).As<
                    ulong,
                    TScalar
                >()
        );

    [MethodImpl(Inline)]
    public static Lanes128<TScalar> Broadcast(void* scalars, nint index) =>
        new(Vector128.Create(((TScalar*)scalars)[index]));

    [MethodImpl(Inline)]
    public static double Sum(Lanes128<TScalar> a) =>
        typeof(TScalar) == typeof(float) ? Vector128.Sum(a._v.AsSingle()) : Vector128.Sum(a._v.AsDouble());

    [MethodImpl(Inline)]
    public static void AddTo(Lanes128<TScalar> a, double* totals)
    {
        if (typeof(TScalar) == typeof(float))
        {
            // One register of floats widens into two of doubles.
            (Vector128.Load(totals) + Vector128.WidenLower(a._v.AsSingle())).Store(totals);
            (Vector128.Load(totals + Count / 2) + Vector128.WidenUpper(a._v.AsSingle())).Store(totals + Count / 2);
        }
        else
        {
            (Vector128.Load(totals) + a._v.AsDouble()).Store(totals);
        }
    }
}
