namespace GpuEstim.Engine.Arithmetic;

/// <summary>exp(−u²/2). The state is Σu².</summary>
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

/// <summary>1 − u² on |u| ≤ 1. The state is the product of the u² − 1 so far, which spares negating u.</summary>
internal readonly struct EpanechnikovShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u) => T.Min(T.MultiplyAdd(u, u, T.Of(-1)), T.Of(0));

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => T.Abs(state);

    [MethodImpl(Inline)]
    public static T Slope(T u) => T.IfLess(T.Abs(u), T.Of(1), u * T.Of(-2), T.Of(0));
}

/// <summary>(1 − u²)² on |u| ≤ 1: the square of the Epanechnikov product.</summary>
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
    public static T Slope(T u) => Begin(u) * u * T.Of(4);
}

/// <summary>1 − |u| on |u| ≤ 1. The state is the product so far.</summary>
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

/// <summary>exp(−|u|). The state is Σ|u|.</summary>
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
    public static T Downhill(T u)
    {
        T zero = T.Of(0);
        T fromTheKinkOn = T.IfLess(zero, u, T.Of(-1), zero);
        return T.IfLess(u, zero, T.Of(1), fromTheKinkOn);
    }
}

/// <summary>4d/(1 + d)² for d = exp(−|u|), which cannot overflow. The state is the product so far.</summary>
internal readonly struct LogisticShape<T> : IDensityShape<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Inline)]
    public static T Begin(T u)
    {
        T decay = LaplaceShape<T>.Finish(T.Abs(u));
        T halfSum = T.MultiplyAdd(decay, T.Of(0.5), T.Of(0.5));
        return T.Quotient(decay, halfSum * halfSum);
    }

    [MethodImpl(Inline)]
    public static T Fold(T state, T u) => state * Begin(u);

    [MethodImpl(Inline)]
    public static T Finish(T state) => state;

    [MethodImpl(Inline)]
    public static T Slope(T u)
    {
        T decay = LaplaceShape<T>.Finish(T.Abs(u));
        T sum = T.Of(1) + decay;
        return LaplaceShape<T>.Downhill(u) * T.Of(4) * decay * (T.Of(1) - decay) / (sum * sum * sum);
    }
}

/// <summary>(1 + u²/5)⁻³. The state is the product of the bases, so all dimensions share a division.</summary>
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
        // −6u/5 · (1 + u²/5)⁻⁴.
        T square = Begin(u) * Begin(u);
        return u * T.Of(-1.2) / (square * square);
    }
}
