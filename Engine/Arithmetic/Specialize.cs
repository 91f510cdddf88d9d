using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Arithmetic;

/// <summary>Turns run-time choices into the types that specialise a pair loop.</summary>
internal static class Specialize
{
    public static Type Shape(Type lanes, Kernel kernel, PairWeight weight)
    {
        Type density = Density(kernel).MakeGenericType(lanes);
        return weight switch
        {
            PairWeight.Squared => typeof(SquaredShape<,>).MakeGenericType(lanes, density),
            PairWeight.Slope => typeof(SlopeShape<,>).MakeGenericType(lanes, density),
            PairWeight.Below => typeof(BelowShape<>).MakeGenericType(lanes),
            PairWeight.Above => typeof(AboveShape<>).MakeGenericType(lanes),
            _ => density,
        };
    }

    public static Type Tuple(Type lanes, int length)
    {
        if (length == 1)
            return typeof(One<>).MakeGenericType(lanes);

        Type tail = Tuple(lanes, length - 1);
        return typeof(Longer<,>).MakeGenericType(lanes, tail);
    }

    public static Type Triangle(Type lanes, int order)
    {
        if (order == 1)
            return typeof(Corner<>).MakeGenericType(lanes);

        Type edge = Tuple(lanes, order - 1);
        Type rest = Triangle(lanes, order - 1);
        return typeof(Bordered<,,>).MakeGenericType(lanes, edge, rest);
    }

    public static Type Carrier(Type lanes, Divergence divergence)
    {
        Type carrier = divergence.Gamma switch
        {
            -1 => typeof(LogCarrier<>),
            0 => typeof(ExpCarrier<>),
            _ => typeof(PowerCarrier<>),
        };
        return carrier.MakeGenericType(lanes);
    }

    /// <summary>A new instance of a generic class, for the given type arguments.</summary>
    public static TBase Create<TBase>(Type definition, params Type[] arguments)
    {
        Type specialised = definition.MakeGenericType(arguments);
        return (TBase)Activator.CreateInstance(specialised)!;
    }

    private static Type Density(Kernel kernel) =>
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
        };
}
