using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu.Neighbors;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Engine.Cpu;

/// <summary>The engine for any processor: SIMD on all cores, and sub-quadratic sums where the data allow.</summary>
/// <param name="workers">The threads.</param>
/// <param name="precision">Of the pair loops. The sub-quadratic routes always use doubles.</param>
/// <param name="bits">The vector width, if not the widest that the processor has.</param>
internal sealed class CpuEngine(Workers workers, Precision precision = Precision.Double, int? bits = null) : IEngine
{
    private readonly Instructions _instructions = Instructions.Of(bits ?? Instructions.WidestBits, precision);

    public string Device => "cpu";

    public Precision Precision => precision;

    public IKernelSession Load(Geometry geometry) => new CpuKernelSession(geometry, _instructions, workers);

    public INeighborSession Load(NeighborLayout layout)
    {
        Type session = typeof(NeighborSession<>).MakeGenericType(_instructions.InDouble.Register);
        return (INeighborSession)Activator.CreateInstance(session, layout, workers)!;
    }

    public void Dispose() { }
}
