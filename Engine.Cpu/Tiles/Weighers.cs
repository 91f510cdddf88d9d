using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// Fills a tile with the weights of some sources on some targets. Targets lie across the lanes and sources are
/// broadcast, so no loop needs a horizontal sum or a remainder.
/// </summary>
internal abstract unsafe class Weigher
{
    /// <param name="targets">For each field of the targets' records, <paramref name="lanes"/> numbers.</param>
    /// <param name="lanes">How many targets, padding included: a whole number of vectors.</param>
    /// <param name="sources">Holds the sources.</param>
    /// <param name="first">The first source.</param>
    /// <param name="count">How many sources.</param>
    /// <param name="tile">For each source, <paramref name="lanes"/> numbers.</param>
    public abstract void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile);
}

internal sealed unsafe class ShapeWeigher<T, TShape> : Weigher
    where T : unmanaged, IVector<T>
    where TShape : struct, IShape<T>
{
    // Two short loops overlap their iterations better than one long one.
    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        nint vectors = lanes / T.Count,
            dimensions = sources.Points.Dimensions,
            stride = sources.Width * Lane<T>.Size;
        for (int v = 0; v < vectors; v++)
        {
            for (nint c = 0; c < dimensions; c += 2)
            {
                T* state = (T*)tile + v,
                    target = (T*)targets + c * vectors + v;
                byte* source = sources.At(first) + c * Lane<T>.Size;
                T a = *target;
                if (c + 1 < dimensions)
                {
                    T b = target[vectors];
                    for (int j = 0; j < count; j++, source += stride, state += vectors)
                        *state = TShape.Fold(
                            c == 0
                                ? TShape.Begin(a - T.Broadcast(source, 0))
                                : TShape.Fold(*state, a - T.Broadcast(source, 0)),
                            b - T.Broadcast(source, 1)
                        );
                }
                else
                {
                    for (int j = 0; j < count; j++, source += stride, state += vectors)
                        *state =
                            c == 0
                                ? TShape.Begin(a - T.Broadcast(source, 0))
                                : TShape.Fold(*state, a - T.Broadcast(source, 0));
                }
            }
        }

        Finish((T*)tile, count * (int)vectors);
    }

    [MethodImpl(HotLoop)]
    private static void Finish(T* states, int count)
    {
        for (T* end = states + count; states < end; states++)
            *states = TShape.Finish(*states);
    }
}

/// <summary>Kernel weights times ρ′ or −ρ″ at the inner product of the fields that follow the coordinates.</summary>
internal sealed unsafe class TiltedWeigher<T, TCarrier>(Weigher kernel, Divergence divergence, bool bend) : Weigher
    where T : unmanaged, IVector<T>
    where TCarrier : struct, ICarrier<T>
{
    private readonly Rho<T> _rho = new(divergence);

    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        kernel.Weigh(targets, lanes, sources, first, count, tile);
        nint vectors = lanes / T.Count,
            dimensions = sources.Points.Dimensions,
            width = sources.Width;
        Rho<T> rho = _rho;
        byte* source = sources.At(first);
        T* weight = (T*)tile;
        for (int j = 0; j < count; j++, source += width * Lane<T>.Size)
        {
            for (int v = 0; v < vectors; v++, weight++)
            {
                T* field = (T*)targets + dimensions * vectors + v;
                T product = *field * T.Broadcast(source, dimensions);
                for (nint c = dimensions + 1; c < width; c++)
                    product = T.MultiplyAdd(*(field += vectors), T.Broadcast(source, c), product);
                Tilt<T> tilt = rho.At<TCarrier>(product);
                *weight *= bend ? tilt.Bend : tilt.Slope;
            }
        }
    }
}
