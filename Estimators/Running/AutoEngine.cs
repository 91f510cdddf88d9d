using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// Sends a job to a GPU if it is large enough to repay finding, checking and compiling for one, and else to the CPU.
/// </summary>
/// <param name="cpu">The fallback.</param>
/// <param name="findGpu">Called at most once, at the first large job.</param>
internal sealed class AutoEngine(IEngine cpu, Func<IEngine?> findGpu) : IEngine
{
    // About a second of one pass on a laptop. A fit takes a dozen passes or more.
    private const double LeastPairs = 2e9;

    private readonly Lazy<IEngine?> _gpu = new(findGpu);

    public string Device => (GpuInUse ?? cpu).Device;

    public Precision Precision => cpu.Precision;

    // Asking must not set off the search.
    private IEngine? GpuInUse => _gpu.IsValueCreated ? _gpu.Value : null;

    public IKernelSession Load(Geometry geometry)
    {
        // The CPU sums in linear time on a line, and on a plane if the kernel is smooth.
        int mostLinearDimensions = geometry.Kernel.IsCompact() ? 1 : 2;
        if (!geometry.Dense && geometry.Sites.Dimensions <= mostLinearDimensions)
            return cpu.Load(geometry);

        double pairs = (double)geometry.Sites.Count * geometry.Rows.Count / geometry.Sites.Groups;
        return EngineFor(pairs).Load(geometry);
    }

    public INeighborSession Load(NeighborLayout layout)
    {
        double pairs = (double)layout.Rows.Count * layout.Rows.Count;
        return EngineFor(pairs).Load(layout);
    }

    public void Dispose() => GpuInUse?.Dispose();

    private IEngine EngineFor(double pairs)
    {
        if (pairs < LeastPairs)
            return cpu;
        return _gpu.Value ?? cpu;
    }
}
