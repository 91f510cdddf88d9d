using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Arithmetic;

/// <summary>Turns run-time choices into the types that specialise a pair loop.</summary>
internal static class Specialize
{
    public static Type Shape(Type lanes, Kernel kernel, PairWeight weight)
    {
        Type density = (
            kernel switch
            {
                Kernel.Gaussian => typeof(GaussianShape<>),
                Kernel.Epanechnikov => typeof(EpanechnikovShape<>),
                Kernel.Biweight => typeof(BiweightShape<>),
                Kernel.Triangular => typeof(TriangularShape<>),
                Kernel.Laplace => typeof(LaplaceShape<>),
                Kernel.Logistic => typeof(LogisticShape<>),
                Kernel.Student => typeof(StudentShape<>),
                _ => throw new ArgumentOutOfRangeException(nameof(kernel)),
            }
        ).MakeGenericType(lanes);
        return weight switch
        {
            PairWeight.Squared => typeof(SquaredShape<,>).MakeGenericType(lanes, density),
            PairWeight.Slope => typeof(SlopeShape<,>).MakeGenericType(lanes, density),
            PairWeight.Below => typeof(BelowShape<>).MakeGenericType(lanes),
            PairWeight.Above => typeof(AboveShape<>).MakeGenericType(lanes),
            _ => density,
        };
    }

    public static Type Tuple(Type lanes, int length) =>
        length == 1
            ? typeof(One<>).MakeGenericType(lanes)
            : typeof(Longer<,>).MakeGenericType(lanes, Tuple(lanes, length - 1));

    public static Type Triangle(Type lanes, int order) =>
        order == 1
            ? typeof(Corner<>).MakeGenericType(lanes)
            : typeof(Bordered<,,>).MakeGenericType(lanes, Tuple(lanes, order - 1), Triangle(lanes, order - 1));

    public static Type Carrier(Type lanes, Divergence divergence) =>
        (
            divergence.Gamma switch
            {
                -1 => typeof(LogCarrier<>),
                0 => typeof(ExpCarrier<>),
                _ => typeof(PowerCarrier<>),
            }
        ).MakeGenericType(lanes);

    public static TBase Create<TBase>(Type definition, params Type[] arguments) =>
        (TBase)Activator.CreateInstance(definition.MakeGenericType(arguments))!;
}
