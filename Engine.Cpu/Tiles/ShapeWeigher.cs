using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The weights of a product kernel. The tile first holds each pair's state, such as a squared distance, which takes in
/// two coordinates at a time. A last loop turns the states into weights.
/// </summary>
internal sealed unsafe class ShapeWeigher<T, TShape> : Weigher
    where T : unmanaged, IVector<T>
    where TShape : struct, IShape<T>
{
    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        nint vectors = lanes / T.Count;
        nint dimensions = sources.Points.Dimensions;
        nint stride = sources.Width * Lane<T>.Size;
        for (int v = 0; v < vectors; v++)
        {
            for (nint c = 0; c < dimensions; c += 2)
            {
                T* state = (T*)tile + v;
                T* target = (T*)targets + c * vectors + v;
                byte* source = sources.At(first) + c * Lane<T>.Size;
                T x = *target;
                if (c + 1 < dimensions)
                {
                    // Two coordinates share one load and one store of the state.
                    T y = target[vectors];
                    for (int j = 0; j < count; j++, source += stride, state += vectors)
                    {
                        T gap = x - T.Broadcast(source, 0);
                        T halfway = c == 0 ? TShape.Begin(gap) : TShape.Fold(*state, gap);
                        *state = TShape.Fold(halfway, y - T.Broadcast(source, 1));
                    }
                }
                else
                {
                    // The last of an odd number of coordinates.
                    for (int j = 0; j < count; j++, source += stride, state += vectors)
                    {
                        T gap = x - T.Broadcast(source, 0);
                        *state = c == 0 ? TShape.Begin(gap) : TShape.Fold(*state, gap);
                    }
                }
            }
        }

        Finish((T*)tile, count * (int)vectors);
    }

    // A loop of its own, since two short loops overlap their iterations better than one long one.
    [MethodImpl(HotLoop)]
    private static void Finish(T* states, int count)
    {
        T* end = states + count;
        for (; states < end; states++)
            *states = TShape.Finish(*states);
    }
}
