using System.Runtime.Intrinsics;

namespace GpuEstim.Engine.Cpu;

/// <summary>A vector width and a precision, and the pair loops specialised for them.</summary>
internal sealed record Instructions(int Bits, Precision Precision)
{
    public static int WidestBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public bool IsSingle => Precision == Precision.Single;

    public Instructions InDouble => this with { Precision = Precision.Double };

    /// <summary>One register.</summary>
    public Type Register => (Bits switch { 512 => typeof(Lanes512<>), 256 => typeof(Lanes256<>), _ => typeof(Lanes128<>) })
        .MakeGenericType(IsSingle ? typeof(float) : typeof(double));

    /// <summary>The lanes of the pair loops. The longest formulas keep to one register, as the JIT stops inlining them in two.</summary>
    public Type Lanes => typeof(Twice<>).MakeGenericType(Register);

    public TileProducts Products => Specialize.Create<TileProducts>(typeof(TileProducts<>), Lanes);

    public Weigher Weigher(Kernel kernel, PairWeight weight) => Weigher(kernel, weight, Lanes);

    public Weigher Weigher(Kernel kernel, Tilting tilting) => (Weigher)Activator.CreateInstance(
        typeof(TiltedWeigher<,>).MakeGenericType(Register, Specialize.Carrier(Register, tilting.Divergence)),
        Weigher(kernel, PairWeight.Kernel), tilting.Divergence, tilting.Bend)!;

    public LocalSolver Solver(Geometry geometry, Divergence divergence, int moments)
    {
        Type lanes = moments == 1 && divergence.Gamma is -1 or 0 ? Lanes : Register;
        return (LocalSolver)Activator.CreateInstance(
            typeof(LocalSolver<,,,>).MakeGenericType(lanes, Specialize.Carrier(lanes, divergence), Specialize.Tuple(lanes, moments), Specialize.Triangle(lanes, moments)),
            Weigher(geometry.Kernel, PairWeight.Kernel, lanes), divergence, geometry.Rows)!;
    }

    private Weigher Weigher(Kernel kernel, PairWeight weight, Type lanes)
    {
        lanes = kernel == Kernel.Logistic ? Register : lanes;
        return Specialize.Create<Weigher>(typeof(ShapeWeigher<,>), lanes, Specialize.Shape(lanes, kernel, weight));
    }
}
