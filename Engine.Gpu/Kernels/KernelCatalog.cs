using System.Numerics;
using System.Reflection;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Names the specialisation of each kernel for one precision and number of dimensions.</summary>
internal sealed class KernelCatalog(Type lanes, int dimensions)
{
    public const int MostColumns = 16;

    // So many coordinates of a target stay in registers: see ShapeWeight.
    private const int MostHeldDimensions = 4;

    // A sum of so few columns has a loop short enough to gain from taking two sources a turn.
    private const int MostColumnsInTwos = 2;

    public static MethodInfo NeighborStep => typeof(NeighborKernels).GetMethod(nameof(NeighborKernels.Step))!;

    public MethodInfo NeighborCounts => Reduce(typeof(CountReduction<>).MakeGenericType(Distance));

    private Type Distance => Weight(typeof(UnfusedDistanceShape<>).MakeGenericType(lanes));

    /// <summary>Widths go up in powers of two, so that few kernels need compiling.</summary>
    public static int PanelWidth(int columns)
    {
        uint powerOfTwo = BitOperations.RoundUpToPowerOf2((uint)columns);
        return (int)Math.Min(powerOfTwo, MostColumns);
    }

    public MethodInfo Sums(Kernel kernel, PairWeight weight, int columns, bool leaveOut = true)
    {
        Type ofPair = Weight(Specialize.Shape(lanes, kernel, weight));
        bool inTwos = dimensions <= MostHeldDimensions && columns <= MostColumnsInTwos;
        return Sum(leaveOut ? Others(ofPair) : ofPair, columns, inTwos);
    }

    public MethodInfo TiltedSums(Kernel kernel, Divergence divergence, int moments, int columns)
    {
        Type carrier = Specialize.Carrier(lanes, divergence);
        Type weight = typeof(TiltedWeight<,,,>).MakeGenericType(lanes, Weight(kernel), carrier, Tuple(moments));
        return Sum(weight, columns);
    }

    /// <summary>The opening pass of the local solver.</summary>
    public MethodInfo Moments(Kernel kernel, int moments)
    {
        Type[] arguments = [lanes, Weight(kernel), Tuple(moments), Triangle(moments)];
        return Reduce(typeof(MomentReduction<,,,>).MakeGenericType(arguments));
    }

    /// <summary>Each of its later passes.</summary>
    public MethodInfo Trial(Kernel kernel, Divergence divergence, int moments)
    {
        Type carrier = Specialize.Carrier(lanes, divergence);
        Type[] arguments = [lanes, Weight(kernel), carrier, Tuple(moments), Triangle(moments)];
        return Reduce(typeof(TrialReduction<,,,,>).MakeGenericType(arguments));
    }

    public MethodInfo NewtonStep(int moments)
    {
        MethodInfo step = typeof(NewtonKernels).GetMethod(nameof(NewtonKernels.Step))!;
        return step.MakeGenericMethod(lanes, Tuple(moments), Triangle(moments));
    }

    public MethodInfo NeighborSums(int columns)
    {
        Type membership = typeof(MembershipWeight<>).MakeGenericType(Distance);
        return Sum(Others(membership), columns);
    }

    private Type Tuple(int length) => Specialize.Tuple(lanes, length);

    private Type Triangle(int order) => Specialize.Triangle(lanes, order);

    private Type Weight(Kernel kernel) => Weight(Specialize.Shape(lanes, kernel, PairWeight.Kernel));

    private Type Weight(Type shape)
    {
        Type count = Tuple(Math.Min(dimensions, MostHeldDimensions + 1));
        return typeof(ShapeWeight<,,>).MakeGenericType(lanes, shape, count);
    }

    private Type Others(Type weight) => typeof(OthersWeight<,>).MakeGenericType(lanes, weight);

    private MethodInfo Sum(Type weight, int columns, bool inTwos = false)
    {
        Type reduction = typeof(SumReduction<,,>).MakeGenericType(lanes, weight, Tuple(columns));
        return Reduce(reduction, inTwos);
    }

    private MethodInfo Reduce(Type reduction, bool inTwos = false)
    {
        string name = inTwos ? nameof(PairKernel.ReduceInTwos) : nameof(PairKernel.Reduce);
        MethodInfo loop = typeof(PairKernel).GetMethod(name)!;
        return loop.MakeGenericMethod(lanes, reduction);
    }
}
