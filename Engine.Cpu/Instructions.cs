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
        Type tuple = Specialize.Tuple(Register, tilting.Moments.Width);
        Type tilted = typeof(TiltedWeigher<,,>).MakeGenericType(Register, carrier, tuple);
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

    public LocalSolver Solver(
        Geometry geometry,
        Divergence divergence,
        int moments,
        int threads,
        Block? powerSums = null
    )
    {
        Type solver = ForMoments(typeof(NewtonSolver<,,>), moments);
        PairFormulas formulas = Formulas(geometry.Kernel, divergence, moments);
        return (LocalSolver)Activator.CreateInstance(solver, formulas, geometry.Rows, threads, powerSums)!;
    }

    public LockstepSolver Lockstep(Geometry geometry, Divergence divergence, Records sites, MomentRecords rows)
    {
        Type solver = ForMoments(typeof(LockstepSolver<,,>), rows.Moments);
        PairFormulas formulas = Formulas(geometry.Kernel, divergence, rows.Moments);
        double reach = geometry.Reach(PairWeight.Kernel);
        return (LockstepSolver)Activator.CreateInstance(solver, formulas, sites, rows, reach)!;
    }

    // The sums of more moments than this do not fit in the registers twice.
    private Type SolverLanes(int moments) => moments <= 2 ? TwoRegisters : Register;

    private Type ForMoments(Type solver, int moments)
    {
        Type lanes = SolverLanes(moments);
        return solver.MakeGenericType(lanes, Specialize.Tuple(lanes, moments), Specialize.Triangle(lanes, moments));
    }

    private PairFormulas Formulas(Kernel kernel, Divergence divergence, int moments)
    {
        bool shortFormula = divergence.Gamma is -1 or 0;
        Type lanes = shortFormula ? TwoRegisters : Register;
        Type tilter = typeof(Tilter<,>).MakeGenericType(lanes, Specialize.Carrier(lanes, divergence));
        Weigher weigher = NewWeigher(kernel, PairWeight.Kernel, SolverLanes(moments));
        return new(weigher, (Tilter)Activator.CreateInstance(tilter, divergence)!, divergence);
    }

    private Weigher NewWeigher(Kernel kernel, PairWeight weight, Type wantedLanes)
    {
        bool longFormula = kernel == Kernel.Logistic;
        Type lanes = longFormula ? Register : wantedLanes;
        Type weigher = typeof(ShapeWeigher<,>).MakeGenericType(lanes, Specialize.Shape(lanes, kernel, weight));
        int axesAtOnce = longFormula ? 2 : Tiles.Weigher.MostAxes;
        return (Weigher)Activator.CreateInstance(weigher, axesAtOnce, kernel.IsCompact())!;
    }

    private Line NewLine(Type method, Kernel kernel, PairWeight weight)
    {
        Type line = method.MakeGenericType(InDouble.Register);
        return (Line)Activator.CreateInstance(line, kernel, weight)!;
    }
}
