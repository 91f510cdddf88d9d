using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Multipliers;

/// <summary>ρ and its derivatives at one argument.</summary>
internal struct Tilt<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>ρ.</summary>
    public T Value;

    /// <summary>ρ′.</summary>
    public T Slope;

    /// <summary>−ρ″.</summary>
    public T Bend;

    /// <summary>The bend times the squared distance beyond the interval of ρ: zero inside it.</summary>
    public T Continued;
}

/// <summary>The constants of a <see cref="Divergence"/> as lanes, fit to pass to a device.</summary>
internal readonly struct Rho<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The lower end of the interval outside which ρ continues as a parabola.</summary>
    public readonly T Low;

    /// <summary>Its upper end.</summary>
    public readonly T High;

    public readonly T MinusGamma;

    /// <summary>(γ + 1)/γ, times log₂ e so that it can go into a power of two.</summary>
    public readonly T PowerLog2;

    /// <summary>−1/(γ + 1).</summary>
    public readonly T Factor;

    public Rho(Divergence divergence)
    {
        double gamma = divergence.Gamma;

        // Single precision cannot tell 1 − γv from zero below about 1e-6.
        double edge = (1 - 1e-6) / gamma;
        Low = T.Of(T.IsSingle && gamma < 0 ? Math.Max(divergence.Low, edge) : divergence.Low);
        High = T.Of(T.IsSingle && gamma > 0 ? Math.Min(divergence.High, edge) : divergence.High);
        MinusGamma = T.Of(-gamma);

        // The two values of γ that would divide by zero have carriers that need neither constant.
        PowerLog2 = T.Of(gamma == 0 ? 0 : (gamma + 1) / gamma * Elementary<T>.Log2E);
        Factor = T.Of(gamma == -1 ? 0 : -1 / (gamma + 1));
    }

    [MethodImpl(Inline)]
    public Tilt<T> At<TCarrier>(T v)
        where TCarrier : struct, ICarrier<T>
    {
        // Take the formula at the nearest point of the interval.
        T inside = T.Min(T.Max(v, Low), High);
        T beyond = v - inside;
        Tilt<T> tilt = TCarrier.At(inside, this);

        // Follow its parabola from there, along which the slope drops. Inside, this changes nothing.
        T drop = tilt.Bend * beyond;
        tilt.Continued = drop * beyond;
        tilt.Value = T.MultiplyAdd(T.MultiplyAdd(drop, T.Of(-0.5), tilt.Slope), beyond, tilt.Value);
        tilt.Slope -= drop;
        return tilt;
    }
}
