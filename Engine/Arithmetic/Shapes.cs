namespace GpuEstim.Engine.Arithmetic;

/// <summary>
/// A product kernel scaled to 1 at the origin, as a fold over the coordinates of u = target − source.
/// The fold lets a Gaussian take one exponential for all dimensions.
/// </summary>
internal interface IShape<T>
    where T : unmanaged, ILanes<T>
{
    static abstract T Begin(T u);

    static abstract T Fold(T state, T u);

    static abstract T Finish(T state);
}

/// <summary>A shape with a derivative in one dimension.</summary>
internal interface IDensityShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    static abstract T Slope(T u);
}

internal readonly struct GaussianShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => u * u;

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => T.MultiplyAdd(u, u, state);

    [MethodImpl(Inline)]
    public static T Finish(T state) => Elementary<T>.Exp2(state * T.Of(-0.5 * Elementary<T>.Log2E));

    [MethodImpl(Inline)]
    public static T Slope(T u) => (T.Of(0) - u) * Finish(u * u);
}

internal readonly struct EpanechnikovShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.Max(T.MultiplyAdd(T.Of(0) - u, u, T.Of(1)), T.Of(0));

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;

    [MethodImpl(Inline)]
    public static T Slope(T u) => T.IfLess(T.Abs(u), T.Of(1), u * T.Of(-2), T.Of(0));
}

internal readonly struct BiweightShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => EpanechnikovShape<T>.Begin(u);

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state * state;

    [MethodImpl(Inline)]
    public static T Slope(T u) => Begin(u) * u * T.Of(-4);
}

internal readonly struct TriangularShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.Max(T.Of(1) - T.Abs(u), T.Of(0));

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;

    [MethodImpl(Inline)]
    public static T Slope(T u) => T.IfLess(T.Abs(u), T.Of(1), LaplaceShape<T>.Downhill(u), T.Of(0));
}

internal readonly struct LaplaceShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.Abs(u);

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state + T.Abs(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => Elementary<T>.Exp2(state * T.Of(-Elementary<T>.Log2E));

    [MethodImpl(Inline)]
    public static T Slope(T u) => Downhill(u) * Finish(T.Abs(u));

    /// <summary>The slope of −|u|, taken as zero at the kink.</summary>
    [MethodImpl(Inline)]
    public static T Downhill(T u) => T.IfLess(u, T.Of(0), T.Of(1), T.IfLess(T.Of(0), u, T.Of(-1), T.Of(0)));
}

internal readonly struct LogisticShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u)
    {
        T decay = LaplaceShape<T>.Finish(T.Abs(u)),
            half = T.MultiplyAdd(decay, T.Of(0.5), T.Of(0.5));
        return decay / (half * half);
    }

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;

    [MethodImpl(Inline)]
    public static T Slope(T u)
    {
        T decay = LaplaceShape<T>.Finish(T.Abs(u)),
            sum = T.Of(1) + decay;
        return LaplaceShape<T>.Downhill(u) * T.Of(4) * decay * (T.Of(1) - decay) / (sum * sum * sum);
    }
}

internal readonly struct StudentShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.MultiplyAdd(u * T.Of(0.2), u, T.Of(1));

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => T.Of(1) / (state * state * state);

    [MethodImpl(Inline)]
    public static T Slope(T u)
    {
        T square = Begin(u) * Begin(u);
        return u * T.Of(-1.2) / (square * square);
    }
}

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

/// <summary>1 where the source is at or below the target in every coordinate.</summary>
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

/// <summary>The transpose of <see cref="BelowShape{T}"/>.</summary>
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
