namespace GpuEstim.Engine.Arithmetic;

/// <summary>K², which the variance of a kernel sum needs.</summary>
internal readonly struct SquaredShape<T, TShape> : IShape<T>
    where T : unmanaged, ILanes<T>
    where TShape : struct, IShape<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => TShape.Begin(u);

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => TShape.Fold(state, u);

    [MethodImpl(Inline)]
    public static T Finish(T state)
    {
        T weight = TShape.Finish(state);
        return weight * weight;
    }
}

/// <summary>k′, in one dimension only. The state is u itself.</summary>
internal readonly struct SlopeShape<T, TShape> : IShape<T>
    where T : unmanaged, ILanes<T>
    where TShape : struct, IDensityShape<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => u;

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state;

    [MethodImpl(Inline)]
    public static T Finish(T state) => TShape.Slope(state);
}

/// <summary>1 where the source is at or below the target in every coordinate. The state is the least u.</summary>
internal readonly struct BelowShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => u;

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => T.Min(state, u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => T.IfLess(state, T.Of(0), T.Of(0), T.Of(1));
}

/// <summary>The transpose of <see cref="BelowShape{T}"/>. The state is the greatest u.</summary>
internal readonly struct AboveShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => u;

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => T.Max(state, u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => T.IfLess(T.Of(0), state, T.Of(0), T.Of(1));
}
