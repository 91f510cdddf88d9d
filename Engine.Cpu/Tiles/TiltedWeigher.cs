using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>Kernel weights times ρ′ or −ρ″ at the inner product of the fields that follow the coordinates.</summary>
internal sealed unsafe class TiltedWeigher<T, TCarrier, TTuple>(Weigher kernel, Divergence divergence, bool bend)
    : Weigher
    where T : unmanaged, IVector<T>
    where TCarrier : struct, ICarrier<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
{
    private readonly Rho<T> _rho = new(divergence);

    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        kernel.Weigh(targets, lanes, sources, first, count, tile);

        nint vectors = lanes / T.Count;
        nint dimensions = sources.Points.Dimensions;
        nint stride = sources.Width * Lane<T>.Size;
        byte* start = sources.At(first) + dimensions * Lane<T>.Size;
        byte* end = start + count * stride;
        Rho<T> rho = _rho;
        bool isBend = bend;
        for (nint v = 0; v < vectors; v++)
        {
            // One of the two holds λ and the other g.
            TTuple own = default;
            TTuple other = default;
            own.Read(new StridedReader<T>((T*)targets + dimensions * vectors + v, vectors), 0);
            T* weight = (T*)tile + v;
            for (byte* source = start; source < end; source += stride, weight += vectors)
            {
                other.Read(new BroadcastReader<T>(source), 0);
                Tilt<T> tilt = rho.At<TCarrier>(own.Dot(other));
                if (isBend)
                    *weight *= tilt.Bend;
                else
                    *weight *= tilt.Slope;
            }
        }
    }
}
