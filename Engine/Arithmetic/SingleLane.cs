namespace GpuEstim.Engine.Arithmetic;

/// <summary>One float as a lane.</summary>
internal readonly struct SingleLane(float value) : IScalarLane<SingleLane>
{
    private const int FractionBits = 23;
    private const int BitsOfTwoTo23 = 0x4B000000;

    private readonly float _value = value;

    public static bool IsSingle => true;

    public double Value => _value;

    public float AsFloat => _value;

    [MethodImpl(Inline)]
    public static SingleLane Of(double value) => new((float)value);

    [MethodImpl(Inline)]
    public static SingleLane operator +(SingleLane a, SingleLane b) => new(a._value + b._value);

    [MethodImpl(Inline)]
    public static SingleLane operator -(SingleLane a, SingleLane b) => new(a._value - b._value);

    [MethodImpl(Inline)]
    public static SingleLane operator *(SingleLane a, SingleLane b) => new(a._value * b._value);

    [MethodImpl(Inline)]
    public static SingleLane operator /(SingleLane a, SingleLane b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static SingleLane Quotient(SingleLane a, SingleLane b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static SingleLane MultiplyAdd(SingleLane a, SingleLane b, SingleLane c) =>
        new(a._value * b._value + c._value);

    [MethodImpl(Inline)]
    public static SingleLane Min(SingleLane a, SingleLane b) => new(MathF.Min(a._value, b._value));

    [MethodImpl(Inline)]
    public static SingleLane Max(SingleLane a, SingleLane b) => new(MathF.Max(a._value, b._value));

    [MethodImpl(Inline)]
    public static SingleLane NotFarBelow(SingleLane a, SingleLane floor) => new(MathF.Max(a._value, floor._value));

    [MethodImpl(Inline)]
    public static SingleLane Abs(SingleLane a) => new(MathF.Abs(a._value));

    [MethodImpl(Inline)]
    public static SingleLane Sqrt(SingleLane a) => new(MathF.Sqrt(a._value));

    [MethodImpl(Inline)]
    public static SingleLane IfLess(SingleLane a, SingleLane b, SingleLane then, SingleLane otherwise) =>
        new(a._value < b._value ? then._value : otherwise._value);

    [MethodImpl(Inline)]
    public static bool AnyLess(SingleLane a, SingleLane b) => a._value < b._value;

    [MethodImpl(Inline)]
    public static SingleLane ShiftIntoExponent(SingleLane a)
    {
        int bits = BitConverter.SingleToInt32Bits(a._value);
        return new(BitConverter.Int32BitsToSingle(bits << FractionBits));
    }

    [MethodImpl(Inline)]
    public static SingleLane ExponentField(SingleLane a)
    {
        int field = BitConverter.SingleToInt32Bits(a._value) >> FractionBits;
        return new(BitConverter.Int32BitsToSingle(field | BitsOfTwoTo23));
    }
}
