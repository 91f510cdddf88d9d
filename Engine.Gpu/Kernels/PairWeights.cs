using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The weight of each source on one thread's target.</summary>
internal interface IPairWeight<T>
    where T : unmanaged, ILanes<T>
{
    void Begin(in Launch<T> launch, int target);

    /// <summary>The weight of a source whose record starts at <paramref name="offset"/> of the shared tile.</summary>
    T Of(in Launch<T> launch, ArrayView<T> tile, int offset, int source);
}

/// <summary>
/// A shape at the difference of two points. <typeparamref name="TCount"/> is a tuple as long as the points; the first
/// four coordinates stay in registers, and a length of five stands for any greater number.
/// </summary>
internal struct ShapeWeight<T, TShape, TCount> : IPairWeight<T>
    where T : unmanaged, ILanes<T>
    where TShape : struct, IShape<T>
    where TCount : unmanaged, ITuple<T, TCount>
{
    private T _first;
    private T _second;
    private T _third;
    private T _fourth;
    private int _target;

    public void Begin(in Launch<T> launch, int target)
    {
        _target = target;
        _first = launch.TargetPoints[target];
        if (TCount.Length > 1)
            _second = launch.TargetPoints[launch.Targets + target];
        if (TCount.Length > 2)
            _third = launch.TargetPoints[2 * launch.Targets + target];
        if (TCount.Length > 3)
            _fourth = launch.TargetPoints[3 * launch.Targets + target];
    }

    public readonly T Of(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        // The length is a constant of the type, so these tests cost nothing at run time.
        T state = TShape.Begin(_first - tile[offset]);
        if (TCount.Length > 1)
            state = TShape.Fold(state, _second - tile[offset + 1]);
        if (TCount.Length > 2)
            state = TShape.Fold(state, _third - tile[offset + 2]);
        if (TCount.Length > 3)
            state = TShape.Fold(state, _fourth - tile[offset + 3]);
        if (TCount.Length > 4)
        {
            for (int c = 4; c < launch.Dimensions; c++)
            {
                T own = launch.TargetPoints[c * launch.Targets + _target];
                state = TShape.Fold(state, own - tile[offset + c]);
            }
        }

        return TShape.Finish(state);
    }
}

/// <summary>Another weight, but zero for a point on itself.</summary>
internal struct OthersWeight<T, TInner> : IPairWeight<T>
    where T : unmanaged, ILanes<T>
    where TInner : struct, IPairWeight<T>
{
    private TInner _inner;
    private int _target;

    public void Begin(in Launch<T> launch, int target)
    {
        _target = target;
        _inner.Begin(launch, target);
    }

    public T Of(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        T weight = _inner.Of(launch, tile, offset, source);
        return source == _target ? T.Of(0) : weight;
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

    public void Begin(in Launch<T> launch, int target)
    {
        _kernel.Begin(launch, target);
        _own.Read(new Slots<T>(launch.TargetFields, target, launch.Targets), 0);
    }

    public T Of(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        TTuple other = default;
        other.Read(new Slots<T>(tile, offset + launch.Dimensions, stride: 1), 0);
        Tilt<T> tilt = launch.Rho.At<TCarrier>(_own.Dot(other));
        T weight = _kernel.Of(launch, tile, offset, source);
        return weight * (launch.Mode == Modes.Bend ? tilt.Bend : tilt.Slope);
    }
}
