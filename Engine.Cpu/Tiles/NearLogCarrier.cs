using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// <see cref="LogCarrier{T}"/> for a small argument, as nearly all are in a large sample. It takes half the steps, and
/// one division rather than two.
/// </summary>
internal readonly struct NearLogCarrier<T> : ICarrier<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Up to this |v|, the terms left out are below a rounding.</summary>
    public const double Limit = 0.12;

    [MethodImpl(Inline)]
    public static Tilt<T> At(T v, in Rho<T> rho)
    {
        // s = (1 + v) − 1/(1 + v) is 2·sinh of the logarithm, so that is asinh(s/2): a series in odd powers of s.
        T slope = T.Of(1) / (T.Of(1) + v);
        T s = T.MultiplyAdd(v, slope, v);
        T square = s * s;
        T ratio = T.MultiplyAdd(square, T.Of(-143.0 / 335544320), T.Of(231.0 / 109051904));
        ratio = T.MultiplyAdd(square, ratio, T.Of(-63.0 / 5767168));
        ratio = T.MultiplyAdd(square, ratio, T.Of(35.0 / 589824));
        ratio = T.MultiplyAdd(square, ratio, T.Of(-5.0 / 14336));
        ratio = T.MultiplyAdd(square, ratio, T.Of(3.0 / 1280));
        ratio = T.MultiplyAdd(square, ratio, T.Of(-1.0 / 48));
        ratio = T.MultiplyAdd(square, ratio, T.Of(0.5));
        return new()
        {
            Value = s * ratio,
            Slope = slope,
            Bend = slope * slope,
        };
    }
}
