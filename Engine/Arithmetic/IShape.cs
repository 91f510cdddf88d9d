namespace GpuEstim.Engine.Arithmetic;

/// <summary>
/// A product kernel scaled to 1 at the origin, as a fold over the coordinates of u = target − source.
/// The fold lets a Gaussian take one exponential for all dimensions.
/// </summary>
internal interface IShape<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The state after the first coordinate.</summary>
    static abstract T Begin(T u);

    /// <summary>The state after one more coordinate.</summary>
    static abstract T Fold(T state, T u);

    /// <summary>The weight, from the state after the last coordinate.</summary>
    static abstract T Finish(T state);
}

/// <summary>A shape with a derivative in one dimension.</summary>
internal interface IDensityShape<T> : IShape<T>
    where T : unmanaged, ILanes<T>
{
    static abstract T Slope(T u);
}
