using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu.Tiles;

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

        nint vectors = lanes / T.Count;
        nint dimensions = sources.Points.Dimensions;
        nint width = sources.Width;
        Rho<T> rho = _rho;
        byte* source = sources.At(first);
        T* weight = (T*)tile;
        for (int j = 0; j < count; j++, source += width * Lane<T>.Size)
        {
            for (int v = 0; v < vectors; v++, weight++)
            {
                // λ'g, whichever of the two belongs to the target.
                T* field = (T*)targets + dimensions * vectors + v;
                T product = *field * T.Broadcast(source, dimensions);
                for (nint c = dimensions + 1; c < width; c++)
                {
                    field += vectors;
                    product = T.MultiplyAdd(*field, T.Broadcast(source, c), product);
                }

                Tilt<T> tilt = rho.At<TCarrier>(product);
                *weight *= bend ? tilt.Bend : tilt.Slope;
            }
        }
    }
}
