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
        g.Read(new Slots<T>(tile, offset + launch.Dimensions, 1), 0);
        _sums.AddMoments(_kernel.Of(launch, tile, offset, source), ref g);
    }

    public void Flush(in Launch<T> launch, int target) => NewtonKernels.Flush(ref _sums, launch, target);
}

/// <summary>A pass at each target's trial multiplier. The targets' fields hold their <see cref="NewtonState{T, TTuple, TTriangle}"/>.</summary>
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
        g.Read(new Slots<T>(tile, offset + launch.Dimensions, 1), 0);
        _sums.AddContinued(_kernel.Of(launch, tile, offset, source), launch.Rho.At<TCarrier>(_lambda.Dot(g)), ref g);
    }

    public void Flush(in Launch<T> launch, int target) => NewtonKernels.Flush(ref _sums, launch, target);
}

internal static class NewtonKernels
{
    /// <summary>Each target's Newton step from the totals of the last pass, which in mode 1 was the opening one.</summary>
    public static void Step<T, TTuple, TTriangle>(Launch<T> launch)
        where T : unmanaged, ILanes<T>
        where TTuple : unmanaged, ITuple<T, TTuple>
        where TTriangle : unmanaged, ITriangle<T, TTuple>
    {
        int target = PairKernel.OwnTarget(launch);
        if (target < 0)
            return;
        Slots<T> fields = new(launch.TargetFields, target, launch.Targets),
            totals = new(launch.Totals, target, launch.Targets);
        NewtonState<T, TTuple, TTriangle> state = default;
        LocalSums<T, TTuple, TTriangle> sums = default;
        sums.Read(totals);
        if (launch.Mode == 1)
        {
            state.Open(ref sums, launch.Rho.MinusGamma);
        }
        else
        {
            state.Read(fields);
            state.Advance(ref sums);
        }

        state.Write(fields);
        sums = default;
        sums.Write(totals);
        sums.Write(new Slots<T>(launch.Errors, target, launch.Targets));
        if (T.AnyLess(T.Of(0), state.Searching))
            launch.Unfinished[Grid.IdxX] = 1;
    }

    public static void Flush<T, TTuple, TTriangle>(
        ref LocalSums<T, TTuple, TTriangle> sums,
        in Launch<T> launch,
        int target
    )
        where T : unmanaged, ILanes<T>
        where TTuple : unmanaged, ITuple<T, TTuple>
        where TTriangle : unmanaged, ITriangle<T, TTuple>
    {
        sums.Write(new TotalSlots<T>(launch.Totals, launch.Errors, target, launch.Targets));
        sums = default;
    }
}
