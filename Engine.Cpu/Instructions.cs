using System.Runtime.Intrinsics;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu;

/// <summary>A vector width and a precision, and the pair loops specialised for them. Each is made once for the process.</summary>
internal sealed class Instructions
{
    private static readonly Instructions?[] Known = new Instructions?[16];

    private readonly int _bits;
    private readonly Weigher?[] _weighers = new Weigher?[KernelFacts.Keys];
    private readonly Line?[] _lines = new Line?[KernelFacts.Keys];
    private TileProducts? _products;

    private Instructions(int bits, bool single)
    {
        (_bits, IsSingle) = (bits, single);
        Register = (
            bits switch
            {
                512 => typeof(Lanes512<>),
                256 => typeof(Lanes256<>),
                _ => typeof(Lanes128<>),
            }
        ).MakeGenericType(single ? typeof(float) : typeof(double));
        Lanes = typeof(Twice<>).MakeGenericType(Register);
    }

    public static int WidestBits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    public bool IsSingle { get; }

    public Instructions InDouble => Of(_bits, Precision.Double);

    /// <summary>One register.</summary>
    public Type Register { get; }

    /// <summary>The lanes of the pair loops. The longest formulas keep to one register, as the JIT stops inlining them in two.</summary>
    public Type Lanes { get; }

    public TileProducts Products => _products ??= Specialize.Create<TileProducts>(typeof(TileProducts<>), Lanes);

    public static Instructions Of(int bits, Precision precision) =>
        Known[bits / 64 + (int)precision] ??= new(bits, precision == Precision.Single);

    public Weigher Weigher(Kernel kernel, PairWeight weight) =>
        _weighers[KernelFacts.Key(kernel, weight)] ??= Weigher(kernel, weight, Lanes);

    public Weigher Weigher(Kernel kernel, Tilting tilting) =>
        (Weigher)
            Activator.CreateInstance(
                typeof(TiltedWeigher<,>).MakeGenericType(Register, Specialize.Carrier(Register, tilting.Divergence)),
                Weigher(kernel, PairWeight.Kernel),
                tilting.Divergence,
                tilting.Bend
            )!;

    /// <summary>The method on a line for a weight, or null if none suits these points.</summary>
    public Line? Line(Kernel kernel, PairWeight weight, Points points) =>
        Shortcuts.Line.MethodFor(kernel, weight, points) is { } method
            ? _lines[KernelFacts.Key(kernel, weight)] ??= (Line)
                Activator.CreateInstance(method.MakeGenericType(InDouble.Register), kernel, weight)!
            : null;

    public LocalSolver Solver(Geometry geometry, Divergence divergence, int moments)
    {
        Type lanes = moments == 1 && divergence.Gamma is -1 or 0 ? Lanes : Register;
        return (LocalSolver)
            Activator.CreateInstance(
                typeof(LocalSolver<,,,>).MakeGenericType(
                    lanes,
                    Specialize.Carrier(lanes, divergence),
                    Specialize.Tuple(lanes, moments),
                    Specialize.Triangle(lanes, moments)
                ),
                Weigher(geometry.Kernel, PairWeight.Kernel, lanes),
                divergence,
                geometry.Rows
            )!;
    }

    private Weigher Weigher(Kernel kernel, PairWeight weight, Type lanes)
    {
        lanes = kernel == Kernel.Logistic ? Register : lanes;
        return Specialize.Create<Weigher>(typeof(ShapeWeigher<,>), lanes, Specialize.Shape(lanes, kernel, weight));
    }
}
