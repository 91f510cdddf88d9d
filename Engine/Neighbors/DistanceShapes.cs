using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>The squared Euclidean distance, in the form of a shape.</summary>
internal readonly struct DistanceShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => u * u;

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state + u * u;

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;
}

/// <summary>
/// The same, for compilers that would fuse the product into the sum and so round ties differently.
/// The minimum stops them.
/// </summary>
internal readonly struct UnfusedDistanceShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.Min(u * u, T.Of(NeighborRule<T>.Never));

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state + Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;
}
