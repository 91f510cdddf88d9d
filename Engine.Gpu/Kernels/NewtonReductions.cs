using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>The opening pass of the local solver.</summary>
internal struct MomentReduction<T, TKernel, TTuple, TTriangle> : IReduction<T>
    where T : unmanaged, ILanes<T>
    where TKernel : struct, IPairWeight<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    private LocalSums<T, TTuple, TTriangle> _sums;
    private TKernel _kernel;

    public void Begin(in Launch<T> launch, int target) => _kernel.Begin(launch, target);

    public void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        TTuple g = default;
        g.Read(new Slots<T>(tile, offset + launch.Dimensions, stride: 1), 0);
        T weight = _kernel.Of(launch, tile, offset, source);
        _sums.AddMoments(weight, ref g);
    }

    public void Flush(in Launch<T> launch, int target) => NewtonKernels.Flush(ref _sums, launch, target);
}

/// <summary>A pass at each target's trial multiplier. The targets' fields hold the state of their search.</summary>
internal struct TrialReduction<T, TKernel, TCarrier, TTuple, TTriangle> : IReduction<T>
    where T : unmanaged, ILanes<T>
    where TKernel : struct, IPairWeight<T>
    where TCarrier : struct, ICarrier<T>
    where TTuple : unmanaged, ITuple<T, TTuple>
    where TTriangle : unmanaged, ITriangle<T, TTuple>
{
    private TTuple _lambda;
    private LocalSums<T, TTuple, TTriangle> _sums;
    private TKernel _kernel;

    public void Begin(in Launch<T> launch, int target)
    {
        NewtonState<T, TTuple, TTriangle> state = default;
        state.Read(new Slots<T>(launch.TargetFields, target, launch.Targets));
        _lambda = state.Trial();
        _kernel.Begin(launch, target);
    }

    public void Add(in Launch<T> launch, ArrayView<T> tile, int offset, int source)
    {
        TTuple g = default;
        g.Read(new Slots<T>(tile, offset + launch.Dimensions, stride: 1), 0);
        T weight = _kernel.Of(launch, tile, offset, source);
        Tilt<T> tilt = launch.Rho.At<TCarrier>(_lambda.Dot(g));
        _sums.AddContinued(weight, tilt, ref g);
    }

    public void Flush(in Launch<T> launch, int target) => NewtonKernels.Flush(ref _sums, launch, target);
}
