using System.Runtime.Intrinsics;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>
/// A 512-bit register of doubles or floats. .NET has no public interface over its vector widths, so each needs this
/// adapter. The JIT settles each test of <c>typeof(TScalar)</c> as it compiles, and keeps one branch.
/// </summary>
internal readonly unsafe struct Lanes512<TScalar>(Vector512<TScalar> value) : IVector<Lanes512<TScalar>>
    where TScalar : unmanaged
{
    private readonly Vector512<TScalar> _v = value;

    public static bool IsSingle
    {
        [MethodImpl(Inline)]
        get => typeof(TScalar) == typeof(float);
    }

    public static int Count => Vector512<TScalar>.Count;

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Of(double value) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector512.Create((float)value).As<float, TScalar>()
                : Vector512.Create(value).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> operator +(Lanes512<TScalar> a, Lanes512<TScalar> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> operator -(Lanes512<TScalar> a, Lanes512<TScalar> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> operator *(Lanes512<TScalar> a, Lanes512<TScalar> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> operator /(Lanes512<TScalar> a, Lanes512<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Quotient(Lanes512<TScalar> a, Lanes512<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> MultiplyAdd(Lanes512<TScalar> a, Lanes512<TScalar> b, Lanes512<TScalar> c) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector512.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TScalar>()
                : Vector512.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Min(Lanes512<TScalar> a, Lanes512<TScalar> b) =>
        new(Vector512.MinNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Max(Lanes512<TScalar> a, Lanes512<TScalar> b) =>
        new(Vector512.MaxNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> NotFarBelow(Lanes512<TScalar> a, Lanes512<TScalar> floor) =>
        new(Vector512.MaxNative(a._v, floor._v));

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Abs(Lanes512<TScalar> a) => new(Vector512.Abs(a._v));

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Sqrt(Lanes512<TScalar> a) => new(Vector512.Sqrt(a._v));

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> IfLess(
        Lanes512<TScalar> a,
        Lanes512<TScalar> b,
        Lanes512<TScalar> then,
        Lanes512<TScalar> otherwise
    ) => new(Vector512.ConditionalSelect(Vector512.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static bool AnyLess(Lanes512<TScalar> a, Lanes512<TScalar> b) => Vector512.LessThanAny(a._v, b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> ShiftIntoExponent(Lanes512<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() << FloatBits.SingleFraction).As<uint, TScalar>()
                : (a._v.AsUInt64() << FloatBits.DoubleFraction).As<ulong, TScalar>()
        );

    // The exponent's bits move down to the end of the fraction, where they count in whole units.
    [MethodImpl(Inline)]
    public static Lanes512<TScalar> ExponentField(Lanes512<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() >> FloatBits.SingleFraction | Vector512.Create(FloatBits.TwoTo23)).As<
                    uint,
                    TScalar
                >()
                : (a._v.AsUInt64() >> FloatBits.DoubleFraction | Vector512.Create(FloatBits.TwoTo52)).As<
                    ulong,
                    TScalar
                >()
        );

    [MethodImpl(Inline)]
    public static Lanes512<TScalar> Broadcast(void* scalars, nint index) =>
        new(Vector512.Create(((TScalar*)scalars)[index]));

    [MethodImpl(Inline)]
    public static double Sum(Lanes512<TScalar> a) => Lanes256<TScalar>.Sum(new(a._v.GetLower() + a._v.GetUpper()));

    [MethodImpl(Inline)]
    public static void AddTo(Lanes512<TScalar> a, double* totals)
    {
        if (typeof(TScalar) == typeof(float))
        {
            // One register of floats widens into two of doubles.
            (Vector512.Load(totals) + Vector512.WidenLower(a._v.AsSingle())).Store(totals);
            (Vector512.Load(totals + Count / 2) + Vector512.WidenUpper(a._v.AsSingle())).Store(totals + Count / 2);
        }
        else
        {
            (Vector512.Load(totals) + a._v.AsDouble()).Store(totals);
        }
    }
}
