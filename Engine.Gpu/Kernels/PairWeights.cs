using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The weight of each source on one thread's target.</summary>
internal interface IPairWeight<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>It reads the first so many slots of a pair.</summary>
    static abstract int Slots { get; }

    void Begin(in Launch<T> launch, int target);

    T Of(in Launch<T> launch, in Pair<T> pair);
}

/// <summary>A shape at the difference of two points. <typeparamref name="TPoint"/> has the held coordinates.</summary>
internal struct ShapeWeight<T, TShape, TPoint> : IPairWeight<T>
    where T : unmanaged, ILanes<T>
    where TShape : struct, IShape<T>
    where TPoint : unmanaged, ITuple<T, TPoint>
{
    private TPoint _target;

    public static int Slots => TPoint.Length;

    public void Begin(in Launch<T> launch, int target) =>
        _target.Read(new Slots<T>(launch.TargetPoints, target, launch.Targets), 0);

    public T Of(in Launch<T> launch, in Pair<T> pair)
    {
        T state = _target.Begin<TShape, Pair<T>>(pair, 0);

        // The length is a constant of the type, so shorter points pay nothing for this.
        if (TPoint.Length == PairKernel.MostHeldDimensions)
        {
            for (int c = TPoint.Length; c < launch.Dimensions; c++)
            {
                T own = launch.TargetPoints[c * launch.Targets + pair.Target];
                T other = launch.SourcePoints[c * launch.Sources + pair.Source];
                state = TShape.Fold(state, own - other);
            }
        }

        return TShape.Finish(state);
    }
}

/// <summary>A kernel weight times ρ′ or −ρ″ at λ'g. One point's first fields are λ, and the other's are g.</summary>
internal struct TiltedWeight<T, TKernel, TCarrier, TTuple> : IPairWeight<T>
    where T : unmanaged, ILanes<T>
    where TKernel : struct, IPairWeight<T>
    where TCarrier : struct, ICarrier<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
{
    private TTuple _own;
    private TKernel _kernel;

    public static int Slots => TKernel.Slots + TTuple.Length;

    public void Begin(in Launch<T> launch, int target)
    {
        _kernel.Begin(launch, target);
        _own.Read(new Slots<T>(launch.TargetFields, target, launch.Targets), 0);
    }

    public T Of(in Launch<T> launch, in Pair<T> pair)
    {
        TTuple other = default;
        other.Read(pair, TKernel.Slots);
        Tilt<T> tilt = launch.Rho.At<TCarrier>(_own.Dot(other));
        T weight = _kernel.Of(launch, pair);
        return weight * (launch.Mode == Modes.Bend ? tilt.Bend : tilt.Slope);
    }
}
