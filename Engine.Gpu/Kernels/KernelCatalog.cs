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

    public static MethodInfo NeighborStep => typeof(NeighborKernels).GetMethod(nameof(NeighborKernels.Step))!;

    public MethodInfo NeighborCounts => Reduce(typeof(CountReduction<>).MakeGenericType(Distance));

    private Type Distance => Weight(typeof(UnfusedDistanceShape<>).MakeGenericType(lanes));

    /// <summary>Widths go up in powers of two, so that few kernels need compiling.</summary>
    public static int PanelWidth(int columns)
    {
        uint powerOfTwo = BitOperations.RoundUpToPowerOf2((uint)columns);
        return (int)Math.Min(powerOfTwo, MostColumns);
    }

    public static Type LanesOf(Precision precision) =>
        precision == Precision.Single ? typeof(SingleLane) : typeof(DoubleLane);

    public static MethodInfo AddParts(Type lanes) =>
        typeof(PairKernel).GetMethod(nameof(PairKernel.AddParts))!.MakeGenericMethod(lanes);

    public MethodInfo Sums(Kernel kernel, PairWeight weight, int columns)
    {
        Type shape = Specialize.Shape(lanes, kernel, weight);
        return Sum(Weight(shape), columns);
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
        return Sum(membership, columns);
    }

    private Type Tuple(int length) => Specialize.Tuple(lanes, length);

    private Type Triangle(int order) => Specialize.Triangle(lanes, order);

    private Type Weight(Kernel kernel) => Weight(Specialize.Shape(lanes, kernel, PairWeight.Kernel));

    private Type Weight(Type shape)
    {
        Type point = Tuple(Math.Min(dimensions, PairKernel.MostHeldDimensions));
        return typeof(ShapeWeight<,,>).MakeGenericType(lanes, shape, point);
    }

    private MethodInfo Sum(Type weight, int columns) =>
        Reduce(typeof(SumReduction<,,>).MakeGenericType(lanes, weight, Tuple(columns)));

    private MethodInfo Reduce(Type reduction)
    {
        MethodInfo loop = typeof(PairKernel).GetMethod(nameof(PairKernel.Reduce))!;
        return loop.MakeGenericMethod(lanes, reduction);
    }
}
