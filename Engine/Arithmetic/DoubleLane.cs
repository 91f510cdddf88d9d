namespace GpuEstim.Engine.Arithmetic;

/// <summary>One double as a lane.</summary>
internal readonly struct DoubleLane(double value) : IScalarLane<DoubleLane>
{
    private const int FractionBits = 52;
    private const long BitsOfTwoTo52 = 0x4330000000000000;

    private readonly double _value = value;

    public static bool IsSingle => false;

    public double Value => _value;

    [MethodImpl(Inline)]
    public static DoubleLane Of(double value) => new(value);

    [MethodImpl(Inline)]
    public static DoubleLane operator +(DoubleLane a, DoubleLane b) => new(a._value + b._value);

    [MethodImpl(Inline)]
    public static DoubleLane operator -(DoubleLane a, DoubleLane b) => new(a._value - b._value);

    [MethodImpl(Inline)]
    public static DoubleLane operator *(DoubleLane a, DoubleLane b) => new(a._value * b._value);

    [MethodImpl(Inline)]
    public static DoubleLane operator /(DoubleLane a, DoubleLane b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static DoubleLane Quotient(DoubleLane a, DoubleLane b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static DoubleLane MultiplyAdd(DoubleLane a, DoubleLane b, DoubleLane c) =>
        new(a._value * b._value + c._value);

    [MethodImpl(Inline)]
    public static DoubleLane Min(DoubleLane a, DoubleLane b) => new(Math.Min(a._value, b._value));

    [MethodImpl(Inline)]
    public static DoubleLane Max(DoubleLane a, DoubleLane b) => new(Math.Max(a._value, b._value));

    [MethodImpl(Inline)]
    public static DoubleLane NotFarBelow(DoubleLane a, DoubleLane floor) => new(Math.Max(a._value, floor._value));

    [MethodImpl(Inline)]
    public static DoubleLane Abs(DoubleLane a) => new(Math.Abs(a._value));

    [MethodImpl(Inline)]
    public static DoubleLane Sqrt(DoubleLane a) => new(Math.Sqrt(a._value));

    [MethodImpl(Inline)]
    public static DoubleLane IfLess(DoubleLane a, DoubleLane b, DoubleLane then, DoubleLane otherwise) =>
        new(a._value < b._value ? then._value : otherwise._value);

    [MethodImpl(Inline)]
    public static bool AnyLess(DoubleLane a, DoubleLane b) => a._value < b._value;

    [MethodImpl(Inline)]
    public static DoubleLane ShiftIntoExponent(DoubleLane a)
    {
        long bits = BitConverter.DoubleToInt64Bits(a._value);
        return new(BitConverter.Int64BitsToDouble(bits << FractionBits));
    }

    [MethodImpl(Inline)]
    public static DoubleLane ExponentField(DoubleLane a)
    {
        long field = BitConverter.DoubleToInt64Bits(a._value) >> FractionBits;
        return new(BitConverter.Int64BitsToDouble(field | BitsOfTwoTo52));
    }
}
