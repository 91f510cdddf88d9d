using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Multipliers;

/// <summary>ρ at one argument, with its slope ρ′, its bend −ρ″, and the size of the polynomial continuation.</summary>
internal struct Tilt<T>
    where T : unmanaged, ILanes<T>
{
    public T Value,
        Slope,
        Bend,
        Continued;
}

/// <summary>The formula for ρ inside its interval. Special values of γ have cheaper ones.</summary>
internal interface ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    static abstract Tilt<T> At(T v, in Rho<T> rho);
}

/// <summary>The constants of a <see cref="Divergence"/> as lanes, fit to pass to a device.</summary>
internal readonly struct Rho<T>
    where T : unmanaged, ILanes<T>
{
    public readonly T Low,
        High,
        MinusGamma,
        PowerLog2,
        Factor;

    public Rho(Divergence divergence)
    {
        double gamma = divergence.Gamma;

        // Single precision cannot tell 1 − γv from zero below about 1e-6.
        double edge = (1 - 1e-6) / gamma;
        Low = T.Of(T.IsSingle && gamma < 0 ? Math.Max(divergence.Low, edge) : divergence.Low);
        High = T.Of(T.IsSingle && gamma > 0 ? Math.Min(divergence.High, edge) : divergence.High);
        MinusGamma = T.Of(-gamma);
        PowerLog2 = T.Of(gamma == 0 ? 0 : (gamma + 1) / gamma * Elementary<T>.Log2E);
        Factor = T.Of(gamma == -1 ? 0 : -1 / (gamma + 1));
    }

    [MethodImpl(Inline)]
    public Tilt<T> At<TCarrier>(T v)
        where TCarrier : struct, ICarrier<T>
    {
        T inside = T.Min(T.Max(v, Low), High),
            beyond = v - inside;
        Tilt<T> tilt = TCarrier.At(inside, this);
        T drop = tilt.Bend * beyond;
        tilt.Continued = drop * beyond;
        tilt.Value = T.MultiplyAdd(T.MultiplyAdd(drop, T.Of(-0.5), tilt.Slope), beyond, tilt.Value);
        tilt.Slope -= drop;
        return tilt;
    }
}

/// <summary>γ = −1: empirical likelihood.</summary>
internal readonly struct LogCarrier<T> : ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static Tilt<T> At(T v, in Rho<T> rho)
    {
        T slope = T.Of(1) / (T.Of(1) + v);
        return new()
        {
            Value = Elementary<T>.Log1P(v),
            Slope = slope,
            Bend = slope * slope,
        };
    }
}

/// <summary>γ = 0: exponential tilting.</summary>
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
        T shift = rho.MinusGamma * v,
            inverse = T.Of(1) / (T.Of(1) + shift);
        T slope = Elementary<T>.Exp2(Elementary<T>.Log1P(shift) * rho.PowerLog2, out T lessOne) * inverse;
        return new()
        {
            Value = lessOne * rho.Factor,
            Slope = slope,
            Bend = slope * inverse,
        };
    }
}
