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
        double* largest = stackalloc double[TTuple.Length];
        FindLargest(start, stride, count, largest);

        T room = T.Min(T.Abs(_rho.Low), _rho.High);
        for (nint v = 0; v < vectors; v++)
        {
            // One side holds λ and the other g, so this bounds |λ'g|. Mostly ρ then needs no continuation.
            T* own = (T*)targets + dimensions * vectors + v;
            T bound = default;
            for (int a = 0; a < TTuple.Length; a++)
                bound = T.MultiplyAdd(T.Abs(own[a * vectors]), T.Of(largest[a]), bound);

            // The logarithm's loop takes the sources in twos.
            int inside = T.AnyLess(room, bound) ? 0 : count - count % 2;
            T* weights = (T*)tile + v;
            if (typeof(TCarrier) == typeof(LogCarrier<T>))
                TiltByLogarithm(own, start, stride, inside, weights, vectors);
            else
                TiltInside(own, start, stride, inside, weights, vectors);
            if (inside < count)
                TiltAnywhere(own, start + inside * stride, stride, count - inside, weights + inside * vectors, vectors);
        }
    }

    [MethodImpl(Inline)]
    private static void FindLargest(byte* sources, nint stride, int count, double* largest)
    {
        for (int a = 0; a < TTuple.Length; a++)
        {
            double size = 0;
            for (nint j = 0; j < count; j++)
                size = double.MaxNative(size, Math.Abs(Lane<T>.Get(sources + j * stride, a)));
            largest[a] = size;
        }
    }

    // Here ρ′ is 1/(1 + v), and −ρ″ its square. Division is slow, so two sources share one.
    [MethodImpl(HotLoop)]
    private void TiltByLogarithm(T* target, byte* source, nint stride, int count, T* weight, nint vectors)
    {
        TTuple own = default;
        TTuple other = default;
        own.Read(new StridedReader<T>(target, vectors), 0);
        bool isBend = bend;
        for (byte* end = source + count * stride; source < end; source += 2 * stride, weight += 2 * vectors)
        {
            other.Read(new BroadcastReader<T>(source), 0);
            T first = T.Of(1) + own.Dot(other);
            other.Read(new BroadcastReader<T>(source + stride), 0);
            T second = T.Of(1) + own.Dot(other);
            if (isBend)
            {
                first *= first;
                second *= second;
            }

            T inverse = T.Of(1) / (first * second);
            weight[0] *= second * inverse;
            weight[vectors] *= first * inverse;
        }
    }

    [MethodImpl(HotLoop)]
    private void TiltInside(T* target, byte* source, nint stride, int count, T* weight, nint vectors)
    {
        TTuple own = default;
        TTuple other = default;
        own.Read(new StridedReader<T>(target, vectors), 0);
        Rho<T> rho = _rho;
        bool isBend = bend;
        for (byte* end = source + count * stride; source < end; source += stride, weight += vectors)
        {
            other.Read(new BroadcastReader<T>(source), 0);
            Tilt<T> tilt = TCarrier.At(own.Dot(other), rho);
            if (isBend)
                *weight *= tilt.Bend;
            else
                *weight *= tilt.Slope;
        }
    }

    [MethodImpl(HotLoop)]
    private void TiltAnywhere(T* target, byte* source, nint stride, int count, T* weight, nint vectors)
    {
        TTuple own = default;
        TTuple other = default;
        own.Read(new StridedReader<T>(target, vectors), 0);
        Rho<T> rho = _rho;
        bool isBend = bend;
        for (byte* end = source + count * stride; source < end; source += stride, weight += vectors)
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
