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

    /// <summary>Widths go up in powers of two, so that few kernels need compiling.</summary>
    public static int PanelWidth(int columns) =>
        (int)Math.Min(System.Numerics.BitOperations.RoundUpToPowerOf2((uint)columns), MostColumns);

    public static MethodInfo NeighborStep => typeof(NeighborKernels).GetMethod(nameof(NeighborKernels.Step))!;

    public MethodInfo NeighborCounts => Reduce(typeof(CountReduction<>).MakeGenericType(Distance));

    private Type Distance => Weight(typeof(UnfusedDistanceShape<>).MakeGenericType(lanes));

    public MethodInfo Sums(Kernel kernel, PairWeight weight, int columns) =>
        Sum(Others(Weight(Specialize.Shape(lanes, kernel, weight))), columns, inTwos: dimensions <= 4 && columns <= 2);

    public MethodInfo TiltedSums(Kernel kernel, Divergence divergence, int moments, int columns) =>
        Sum(
            typeof(TiltedWeight<,,,>).MakeGenericType(
                lanes,
                Weight(kernel),
                Specialize.Carrier(lanes, divergence),
                Specialize.Tuple(lanes, moments)
            ),
            columns
        );

    public MethodInfo Moments(Kernel kernel, int moments) =>
        Reduce(
            typeof(MomentReduction<,,,>).MakeGenericType(
                lanes,
                Weight(kernel),
                Specialize.Tuple(lanes, moments),
                Specialize.Triangle(lanes, moments)
            )
        );

    public MethodInfo Trial(Kernel kernel, Divergence divergence, int moments) =>
        Reduce(
            typeof(TrialReduction<,,,,>).MakeGenericType(
                lanes,
                Weight(kernel),
                Specialize.Carrier(lanes, divergence),
                Specialize.Tuple(lanes, moments),
                Specialize.Triangle(lanes, moments)
            )
        );

    public MethodInfo NewtonStep(int moments) =>
        typeof(NewtonKernels)
            .GetMethod(nameof(NewtonKernels.Step))!
            .MakeGenericMethod(lanes, Specialize.Tuple(lanes, moments), Specialize.Triangle(lanes, moments));

    public MethodInfo NeighborSums(int columns) =>
        Sum(Others(typeof(MembershipWeight<>).MakeGenericType(Distance)), columns);

    private Type Weight(Kernel kernel) => Weight(Specialize.Shape(lanes, kernel, PairWeight.Kernel));

    private Type Weight(Type shape) =>
        typeof(ShapeWeight<,,>).MakeGenericType(lanes, shape, Specialize.Tuple(lanes, Math.Min(dimensions, 5)));

    private Type Others(Type weight) => typeof(OthersWeight<,>).MakeGenericType(lanes, weight);

    private MethodInfo Sum(Type weight, int columns, bool inTwos = false) =>
        Reduce(typeof(SumReduction<,,>).MakeGenericType(lanes, weight, Specialize.Tuple(lanes, columns)), inTwos);

    private MethodInfo Reduce(Type reduction, bool inTwos = false) =>
        typeof(PairKernel)
            .GetMethod(inTwos ? nameof(PairKernel.ReduceInTwos) : nameof(PairKernel.Reduce))!
            .MakeGenericMethod(lanes, reduction);
}
