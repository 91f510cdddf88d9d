using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Turns the λ'g of many pairs into K ρ, K ρ′ and −K ρ″. It knows nothing of the moments, so its long formula has the
/// registers to itself. It may run up to two registers past the count.
/// </summary>
internal abstract unsafe class Tilter
{
    /// <summary>For arguments inside the interval of ρ, and perhaps all small. The values take their place.</summary>
    public abstract void Inside(void* weights, void* arguments, void* slopes, void* bends, int count, bool small);

    /// <summary>For any arguments, with K times the size of each continuation as well.</summary>
    public abstract void Anywhere(void* weights, void* arguments, void* slopes, void* bends, void* sizes, int count);
}

internal sealed unsafe class Tilter<T, TCarrier>(Divergence divergence) : Tilter
    where T : unmanaged, IVector<T>
    where TCarrier : struct, ICarrier<T>
{
    private readonly Rho<T> _rho = new(divergence);

    [MethodImpl(HotLoop)]
    public override void Inside(void* weights, void* arguments, void* slopes, void* bends, int count, bool small)
    {
        if (typeof(TCarrier) == typeof(LogCarrier<T>) && small)
            Apply<NearLogCarrier<T>>((T*)weights, (T*)arguments, (T*)slopes, (T*)bends, count);
        else
            Apply<TCarrier>((T*)weights, (T*)arguments, (T*)slopes, (T*)bends, count);
    }

    [MethodImpl(HotLoop)]
    public override void Anywhere(void* weights, void* arguments, void* slopes, void* bends, void* sizes, int count)
    {
        nint vectors = (count + T.Count - 1) / T.Count;
        for (nint k = 0; k < vectors; k++)
        {
            Tilt<T> tilt = _rho.At<TCarrier>(((T*)arguments)[k]);
            T weight = ((T*)weights)[k];
            ((T*)arguments)[k] = weight * tilt.Value;
            ((T*)slopes)[k] = weight * tilt.Slope;
            ((T*)bends)[k] = weight * tilt.Bend;
            ((T*)sizes)[k] = weight * tilt.Continued;
        }
    }

    [MethodImpl(HotLoop)]
    private void Apply<TFormula>(T* weights, T* arguments, T* slopes, T* bends, int count)
        where TFormula : struct, ICarrier<T>
    {
        nint vectors = (count + T.Count - 1) / T.Count;
        for (nint k = 0; k < vectors; k++)
        {
            Tilt<T> tilt = TFormula.At(arguments[k], _rho);
            T weight = weights[k];
            arguments[k] = weight * tilt.Value;
            slopes[k] = weight * tilt.Slope;
            bends[k] = weight * tilt.Bend;
        }
    }
}
