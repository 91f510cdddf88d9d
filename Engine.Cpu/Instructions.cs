using System.Runtime.Intrinsics;
using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Shortcuts;
using GpuEstim.Engine.Cpu.Tiles;
using GpuEstim.Engine.Cpu.Vectors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Engine.Cpu;

/// <summary>
/// A vector width and a precision, and the pair loops specialised for them. Each is made once for the process.
/// </summary>
internal sealed class Instructions
{
    private static readonly Instructions?[] Known = new Instructions?[16];

    private readonly int _bits;
    private readonly Weigher?[] _weighers = new Weigher?[KernelFacts.Keys];
    private readonly Line?[] _lines = new Line?[KernelFacts.Keys];
    private TileProducts? _products;

    private Instructions(int bits, bool single)
    {
        _bits = bits;
        IsSingle = single;
        Type width = bits switch
        {
            512 => typeof(Lanes512<>),
            256 => typeof(Lanes256<>),
            _ => typeof(Lanes128<>),
        };
        Type scalar = single ? typeof(float) : typeof(double);
        Register = width.MakeGenericType(scalar);
        TwoRegisters = typeof(Twice<>).MakeGenericType(Register);
    }

    public static int WidestBits
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return 512;
            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    public bool IsSingle { get; }

    public Instructions InDouble => Of(_bits, Precision.Double);

    /// <summary>One register. The longest formulas keep to it, as the JIT stops inlining them in two.</summary>
    public Type Register { get; }

    /// <summary>The lanes of most pair loops.</summary>
    public Type TwoRegisters { get; }

    public TileProducts Products => _products ??= Specialize.Create<TileProducts>(typeof(TileProducts<>), TwoRegisters);

    public static Instructions Of(int bits, Precision precision)
    {
        // The widths take places 2, 4 and 8, and the other precision takes the place after each.
        int place = bits / 64 + (int)precision;
        return Known[place] ??= new(bits, precision == Precision.Single);
    }

    public Weigher Weigher(Kernel kernel, PairWeight weight) =>
        _weighers[KernelFacts.Key(kernel, weight)] ??= NewWeigher(kernel, weight, TwoRegisters);

    public Weigher Weigher(Kernel kernel, Tilting tilting)
    {
        Type carrier = Specialize.Carrier(Register, tilting.Divergence);
        Type tilted = typeof(TiltedWeigher<,>).MakeGenericType(Register, carrier);
        Weigher plain = Weigher(kernel, PairWeight.Kernel);
        return (Weigher)Activator.CreateInstance(tilted, plain, tilting.Divergence, tilting.Bend)!;
    }

    /// <summary>The method on a line for a weight, or null if none suits these points.</summary>
    public Line? Line(Kernel kernel, PairWeight weight, Points points)
    {
        Type? method = Shortcuts.Line.MethodFor(kernel, weight, points);
        if (method is null)
            return null;
        return _lines[KernelFacts.Key(kernel, weight)] ??= NewLine(method, kernel, weight);
    }

    public LocalSolver Solver(Geometry geometry, Divergence divergence, int moments)
    {
        bool shortFormula = moments == 1 && divergence.Gamma is -1 or 0;
        Type lanes = shortFormula ? TwoRegisters : Register;
        Type carrier = Specialize.Carrier(lanes, divergence);
        Type tuple = Specialize.Tuple(lanes, moments);
        Type triangle = Specialize.Triangle(lanes, moments);
        Type solver = typeof(NewtonSolver<,,,>).MakeGenericType(lanes, carrier, tuple, triangle);
        Weigher weigher = NewWeigher(geometry.Kernel, PairWeight.Kernel, lanes);
        return (LocalSolver)Activator.CreateInstance(solver, weigher, divergence, geometry.Rows)!;
    }

    private Weigher NewWeigher(Kernel kernel, PairWeight weight, Type wantedLanes)
    {
        bool longFormula = kernel == Kernel.Logistic;
        Type lanes = longFormula ? Register : wantedLanes;
        Type shape = Specialize.Shape(lanes, kernel, weight);
        return Specialize.Create<Weigher>(typeof(ShapeWeigher<,>), lanes, shape);
    }

    private Line NewLine(Type method, Kernel kernel, PairWeight weight)
    {
        Type line = method.MakeGenericType(InDouble.Register);
        return (Line)Activator.CreateInstance(line, kernel, weight)!;
    }
}
