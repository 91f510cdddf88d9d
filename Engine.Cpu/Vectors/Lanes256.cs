using System.Runtime.Intrinsics;

namespace GpuEstim.Engine.Cpu.Vectors;

/// <summary>
/// A 256-bit register of doubles or floats. .NET has no public interface over its vector widths, so each needs this
/// adapter. The JIT settles each test of <c>typeof(TScalar)</c> as it compiles, and keeps one branch.
/// </summary>
internal readonly unsafe struct Lanes256<TScalar>(Vector256<TScalar> value) : IVector<Lanes256<TScalar>>
    where TScalar : unmanaged
{
    private readonly Vector256<TScalar> _v = value;

    public static bool IsSingle
    {
        [MethodImpl(Inline)]
        get => typeof(TScalar) == typeof(float);
    }

    public static int Count => Vector256<TScalar>.Count;

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Of(double value) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector256.Create((float)value).As<float, TScalar>()
                : Vector256.Create(value).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> operator +(Lanes256<TScalar> a, Lanes256<TScalar> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> operator -(Lanes256<TScalar> a, Lanes256<TScalar> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> operator *(Lanes256<TScalar> a, Lanes256<TScalar> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> operator /(Lanes256<TScalar> a, Lanes256<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Quotient(Lanes256<TScalar> a, Lanes256<TScalar> b) => new(a._v / b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> MultiplyAdd(Lanes256<TScalar> a, Lanes256<TScalar> b, Lanes256<TScalar> c) =>
        new(
            typeof(TScalar) == typeof(float)
                ? Vector256.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TScalar>()
                : Vector256.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TScalar>()
        );

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Min(Lanes256<TScalar> a, Lanes256<TScalar> b) =>
        new(Vector256.MinNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Max(Lanes256<TScalar> a, Lanes256<TScalar> b) =>
        new(Vector256.MaxNative(a._v, b._v));

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> NotFarBelow(Lanes256<TScalar> a, Lanes256<TScalar> floor) =>
        new(Vector256.MaxNative(a._v, floor._v));

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Abs(Lanes256<TScalar> a) => new(Vector256.Abs(a._v));

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Sqrt(Lanes256<TScalar> a) => new(Vector256.Sqrt(a._v));

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> IfLess(
        Lanes256<TScalar> a,
        Lanes256<TScalar> b,
        Lanes256<TScalar> then,
        Lanes256<TScalar> otherwise
    ) => new(Vector256.ConditionalSelect(Vector256.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static bool AnyLess(Lanes256<TScalar> a, Lanes256<TScalar> b) => Vector256.LessThanAny(a._v, b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> ShiftIntoExponent(Lanes256<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() << FloatBits.SingleFraction).As<uint, TScalar>()
                : (a._v.AsUInt64() << FloatBits.DoubleFraction).As<ulong, TScalar>()
        );

    // The exponent's bits move down to the end of the fraction, where they count in whole units.
    [MethodImpl(Inline)]
    public static Lanes256<TScalar> ExponentField(Lanes256<TScalar> a) =>
        new(
            typeof(TScalar) == typeof(float)
                ? (a._v.AsUInt32() >> FloatBits.SingleFraction | Vector256.Create(FloatBits.TwoTo23)).As<
                    uint,
                    TScalar
                >()
                : (a._v.AsUInt64() >> FloatBits.DoubleFraction | Vector256.Create(FloatBits.TwoTo52)).As<
                    ulong,
                    TScalar
                >()
        );

    [MethodImpl(Inline)]
    public static Lanes256<TScalar> Broadcast(void* scalars, nint index) =>
        new(Vector256.Create(((TScalar*)scalars)[index]));

    [MethodImpl(Inline)]
    public static double Sum(Lanes256<TScalar> a) => Lanes128<TScalar>.Sum(new(a._v.GetLower() + a._v.GetUpper()));

    [MethodImpl(Inline)]
    public static void AddTo(Lanes256<TScalar> a, double* totals)
    {
        if (typeof(TScalar) == typeof(float))
        {
            // One register of floats widens into two of doubles.
            (Vector256.Load(totals) + Vector256.WidenLower(a._v.AsSingle())).Store(totals);
            (Vector256.Load(totals + Count / 2) + Vector256.WidenUpper(a._v.AsSingle())).Store(totals + Count / 2);
        }
        else
        {
            (Vector256.Load(totals) + a._v.AsDouble()).Store(totals);
        }
    }
}
