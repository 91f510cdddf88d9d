using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Cpu.Vectors;

namespace GpuEstim.Engine.Cpu.Tiles;

/// <summary>
/// The weights of a product kernel. One loop takes the first few coordinates into each pair's state, such as a squared
/// distance. Any others follow one by one, and a last loop turns the states into weights.
/// </summary>
/// <param name="axesAtOnce">The coordinates that the first loop takes: five at most, fewer of a long formula.</param>
/// <param name="shortFinish">A weight follows from its state in a step or two, which the first loop can take.</param>
internal sealed unsafe class ShapeWeigher<T, TShape>(int axesAtOnce = Weigher.MostAxes, bool shortFinish = false)
    : Weigher
    where T : unmanaged, IVector<T>
    where TShape : struct, IShape<T>
{
    /// <summary>Some coordinates of a vector of targets. The type counts them, so they stay in registers.</summary>
    private interface IAxes
    {
        static abstract int Count { get; }

        void Load(T* target, nint step);

        T State(byte* source);
    }

    [MethodImpl(HotLoop)]
    public override void Weigh(void* targets, int lanes, Records sources, int first, int count, void* tile)
    {
        int vectors = lanes / T.Count;
        int dimensions = sources.Points.Dimensions;
        int leading = Math.Min(dimensions, axesAtOnce);
        Strip strip = new((T*)targets, vectors, sources.At(first), sources.Width * Lane<T>.Size, count, (T*)tile);
        if (shortFinish && leading == dimensions)
        {
            Begin<TShape>(strip, leading);
            return;
        }

        Begin<Unfinished>(strip, leading);
        for (int axis = leading; axis < dimensions; axis++)
            Fold(strip, axis);
        Finish((T*)tile, count * vectors);
    }

    [MethodImpl(Inline)]
    private static void Begin<TEnd>(in Strip strip, int axes)
        where TEnd : struct, IShape<T>
    {
        if (axes == 1)
            Begin<Axis, TEnd>(strip);
        else if (axes == 2)
            Begin<More<Axis>, TEnd>(strip);
        else if (axes == 3)
            Begin<More<More<Axis>>, TEnd>(strip);
        else if (axes == 4)
            Begin<More<More<More<Axis>>>, TEnd>(strip);
        else
            Begin<More<More<More<More<Axis>>>>, TEnd>(strip);
    }

    [MethodImpl(HotLoop)]
    private static void Begin<TAxes, TEnd>(in Strip strip)
        where TAxes : struct, IAxes
        where TEnd : struct, IShape<T>
    {
        nint vectors = strip.Vectors;
        nint stride = strip.Stride;
        byte* end = strip.Sources + strip.Count * stride;
        for (nint v = 0; v < vectors; v++)
        {
            TAxes axes = default;
            axes.Load(strip.Targets + v, vectors);
            T* state = strip.States + v;
            for (byte* source = strip.Sources; source < end; source += stride, state += vectors)
                *state = TEnd.Finish(axes.State(source));
        }
    }

    [MethodImpl(HotLoop)]
    private static void Fold(in Strip strip, int axis)
    {
        nint vectors = strip.Vectors;
        nint stride = strip.Stride;
        byte* first = strip.Sources + axis * Lane<T>.Size;
        byte* end = first + strip.Count * stride;
        for (nint v = 0; v < vectors; v++)
        {
            T x = strip.Targets[axis * vectors + v];
            T* state = strip.States + v;
            for (byte* source = first; source < end; source += stride, state += vectors)
                *state = TShape.Fold(*state, x - T.Broadcast(source, 0));
        }
    }

    // A loop of its own, since two short loops overlap their iterations better than one long one.
    [MethodImpl(HotLoop)]
    private static void Finish(T* states, int count)
    {
        T* end = states + count;
        for (; states < end; states++)
            *states = TShape.Finish(*states);
    }

    private readonly struct Strip(T* targets, nint vectors, byte* sources, nint stride, nint count, T* states)
    {
        public readonly T* Targets = targets;
        public readonly nint Vectors = vectors;
        public readonly byte* Sources = sources;
        public readonly nint Stride = stride;
        public readonly nint Count = count;
        public readonly T* States = states;
    }

    private struct Axis : IAxes
    {
        private T _x;

        public static int Count => 1;

        [MethodImpl(Inline)]
        public void Load(T* target, nint step) => _x = *target;

        [MethodImpl(Inline)]
        public readonly T State(byte* source) => TShape.Begin(_x - T.Broadcast(source, 0));
    }

    private struct More<TEarlier> : IAxes
        where TEarlier : struct, IAxes
    {
        private TEarlier _earlier;
        private T _x;

        public static int Count
        {
            [MethodImpl(Inline)]
            get => TEarlier.Count + 1;
        }

        [MethodImpl(Inline)]
        public void Load(T* target, nint step)
        {
            _earlier = default;
            _earlier.Load(target, step);
            _x = target[TEarlier.Count * step];
        }

        [MethodImpl(Inline)]
        public T State(byte* source) => TShape.Fold(_earlier.State(source), _x - T.Broadcast(source, TEarlier.Count));
    }

    /// <summary>The same shape, with the state left as it is.</summary>
    private readonly struct Unfinished : IShape<T>
    {
        public static T Begin(T u) => TShape.Begin(u);

        public static T Fold(T state, T u) => TShape.Fold(state, u);

        [MethodImpl(Inline)]
        public static T Finish(T state) => state;
    }
}
