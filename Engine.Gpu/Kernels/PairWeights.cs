using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

internal interface IPairWeight<T>
    where T : unmanaged, ILanes<T>
{
    void Begin(in Launch<T> launch, int target);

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
    private T _first,
        _second,
        _third,
        _fourth;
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
                state = TShape.Fold(state, launch.TargetPoints[c * launch.Targets + _target] - tile[offset + c]);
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

/// <summary>A kernel weight times ρ′, or −ρ″ in mode 1, at the inner product of the two points' first fields.</summary>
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
        other.Read(new Slots<T>(tile, offset + launch.Dimensions, 1), 0);
        Tilt<T> tilt = launch.Rho.At<TCarrier>(_own.Dot(other));
        return _kernel.Of(launch, tile, offset, source) * (launch.Mode == 1 ? tilt.Bend : tilt.Slope);
    }
}

/// <summary>Sums the last fields of the sources, several columns to a thread so that each weight serves them all.</summary>
internal struct SumReduction<T, TWeight, TColumns> : IReduction<T>
    where T : unmanaged, ILanes<T>
    where TWeight : struct, IPairWeight<T>
    where TColumns : unmanaged, ITuple<T, TColumns>
{
    private TColumns _sums;
    private TWeight _weight;

    public void Begin(in Launch<T> launch, int target) => _weight.Begin(launch, target);

    public void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        TColumns values = default;
        values.Read(new Slots<T>(tile, offset + (launch.Dimensions + launch.SourceWidth - TColumns.Length), 1), 0);
        _sums.AddScaled(_weight.Of(launch, tile, offset, source), values);
    }

    public void Flush(in Launch<T> launch, int target)
    {
        _sums.Write(new TotalSlots<T>(launch.Totals, launch.Errors, target, launch.Targets), 0);
        _sums = default;
    }
}
