namespace GpuEstim.Engine.Arithmetic;

/// <summary>
/// One or more floating-point numbers worked on in step: a SIMD register, or the scalar of a GPU thread.
/// All pair arithmetic is written against this, so every width, precision and device runs one source.
/// </summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract bool IsSingle { get; }

    static abstract T Of(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>a/b for a b that is far from zero and from overflow, which a GPU finds without a branch.</summary>
    static abstract T Quotient(T a, T b);

    /// <summary>a·b + c, fused where the hardware can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    /// <summary>The greater of a and a negative floor. A GPU may let it fall a millionth of the floor lower.</summary>
    static abstract T NotFarBelow(T a, T floor);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    /// <summary>Lane by lane, a &lt; b ? then : otherwise. A NaN picks <paramref name="otherwise"/>.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    static abstract bool AnyLess(T a, T b);

    /// <summary>The number whose exponent field is the low bits of <paramref name="a"/>: a power of two.</summary>
    static abstract T ShiftIntoExponent(T a);

    /// <summary>2^52 (2^23 in single precision) plus the exponent field of a positive number.</summary>
    static abstract T ExponentField(T a);
}

/// <summary>A single lane, which the host can read back.</summary>
internal interface IScalarLane<T> : ILanes<T>
    where T : unmanaged, IScalarLane<T>
{
    double Value { get; }
}
