using GpuEstim.Engine.Arithmetic;

namespace GpuEstim.Engine.Neighbors;

/// <summary>The order in which a row ranks the others: by squared distance, then by tie key. Every step is exact on every device.</summary>
internal static class NeighborRule<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stands for a row's distance to itself, and for "no such row".</summary>
    public const double Never = 1e300;

    /// <summary>How far after <paramref name="offset"/> a row stands in the cyclic order of all rows.</summary>
    [MethodImpl(Inline)]
    public static T TieKey(T row, T offset, T rows) => row - offset + T.IfLess(row, offset, rows, T.Of(0));

    /// <summary>1 if (distance, key) comes no later than the limit, else 0.</summary>
    [MethodImpl(Inline)]
    public static T Within(T distance, T key, T limit, T keyLimit) =>
        T.IfLess(
            distance,
            limit,
            T.Of(1),
            T.IfLess(limit, distance, T.Of(0), T.IfLess(keyLimit, key, T.Of(0), T.Of(1)))
        );
}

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

/// <summary>The same for compilers that would fuse the product into the sum, and so round ties differently. The minimum stops them.</summary>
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
