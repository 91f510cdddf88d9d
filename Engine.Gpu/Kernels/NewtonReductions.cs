using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Multipliers;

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

    public static int Slots => TKernel.Slots + TTuple.Length;

    public static int Sums => LocalSums<T, TTuple, TTriangle>.Length;

    public void Begin(in Launch<T> launch, int target, in PartSlots<T> part) => _kernel.Begin(launch, target);

    public readonly bool IsPlain(in Launch<T> launch, int firstSource, int lastSource) => true;

    public void Add(in Launch<T> launch, in Pair<T> pair, bool plain)
    {
        TTuple g = default;
        g.Read(pair, TKernel.Slots);
        _sums.AddMoments(_kernel.Of(launch, pair), ref g);
    }

    public void Flush(in PartSlots<T> part)
    {
        _sums.Write(part);
        _sums = default;
    }
}

/// <summary>A pass at each target's trial multiplier.</summary>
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

    public static int Slots => TKernel.Slots + TTuple.Length;

    public static int Sums => LocalSums<T, TTuple, TTriangle>.Length;

    public void Begin(in Launch<T> launch, int target, in PartSlots<T> part)
    {
        NewtonState<T, TTuple, TTriangle> state = default;
        state.Read(new Slots<T>(launch.States, target, launch.Targets));
        _lambda = state.Trial();
        _kernel.Begin(launch, target);
    }

    /// <summary>Most batches need no continuation of ρ, since |λ|·|g| bounds |λ'g|.</summary>
    public bool IsPlain(in Launch<T> launch, int firstSource, int lastSource)
    {
        T atFirst = launch.SourceBounds[firstSource / PairKernel.BatchRows];
        T atLast = launch.SourceBounds[lastSource / PairKernel.BatchRows];
        T squaredBound = _lambda.Dot(_lambda) * T.Max(atFirst, atLast);
        T room = T.Min(T.Abs(launch.Rho.Low), launch.Rho.High);
        return T.AnyLess(squaredBound, room * room);
    }

    public void Add(in Launch<T> launch, in Pair<T> pair, bool plain)
    {
        TTuple g = default;
        g.Read(pair, TKernel.Slots);
        T weight = _kernel.Of(launch, pair);
        T argument = _lambda.Dot(g);
        if (plain)
            _sums.Add(weight, TCarrier.At(argument, launch.Rho), ref g);
        else
            _sums.AddContinued(weight, launch.Rho.At<TCarrier>(argument), ref g);
    }

    public void Flush(in PartSlots<T> part)
    {
        _sums.Write(part);
        _sums = default;
    }
}
