using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Multipliers;

/// <summary>The formula for ρ inside its interval. Special values of γ have cheaper ones.</summary>
internal interface ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    static abstract Tilt<T> At(T v, in Rho<T> rho);
}

/// <summary>γ = −1: empirical likelihood, with ρ(v) = log(1 + v).</summary>
internal readonly struct LogCarrier<T> : ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static Tilt<T> At(T v, in Rho<T> rho)
    {
        T slope = T.Quotient(T.Of(1), T.Of(1) + v);
        return new()
        {
            Value = Elementary<T>.Log1P(v),
            Slope = slope,
            Bend = slope * slope,
        };
    }
}

/// <summary>γ = 0: exponential tilting, with ρ(v) = 1 − exp(−v).</summary>
internal readonly struct ExpCarrier<T> : ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static Tilt<T> At(T v, in Rho<T> rho)
    {
        T slope = Elementary<T>.Exp2(v * T.Of(-Elementary<T>.Log2E), out T lessOne);
        return new()
        {
            Value = T.Of(0) - lessOne,
            Slope = slope,
            Bend = slope,
        };
    }
}

/// <summary>Any other γ.</summary>
internal readonly struct PowerCarrier<T> : ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static Tilt<T> At(T v, in Rho<T> rho)
    {
        // With t = 1 − γv, one power t^((γ+1)/γ) gives ρ. Dividing it by t gives ρ′, and again −ρ″.
        T shift = rho.MinusGamma * v;
        T inverse = T.Quotient(T.Of(1), T.Of(1) + shift);

        // The exponent has no name, because one more local here costs calls in the pair loops of several moments.
        T slope = Elementary<T>.Exp2(Elementary<T>.Log1P(shift) * rho.PowerLog2, out T lessOne) * inverse;
        return new()
        {
            Value = lessOne * rho.Factor,
            Slope = slope,
            Bend = slope * inverse,
        };
    }
}
