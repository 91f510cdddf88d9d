using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Estimators.Running;

/// <summary>Sends a job to a GPU if it is large enough to repay finding, checking and compiling for one, and else to the CPU.</summary>
/// <param name="cpu">The fallback.</param>
/// <param name="findGpu">Called at most once, at the first large job.</param>
internal sealed class AutoEngine(IEngine cpu, Func<IEngine?> findGpu) : IEngine
{
    // About a second of one pass on a laptop. A fit takes a dozen passes or more.
    private const double LeastPairs = 2e9;

    private readonly Lazy<IEngine?> _gpu = new(findGpu);

    public string Device => (_gpu.IsValueCreated ? _gpu.Value?.Device : null) ?? cpu.Device;

    public Precision Precision => cpu.Precision;

    public IKernelSession Load(Geometry geometry)
    {
        // The CPU sums in linear time on a line, and on a plane if the kernel is smooth.
        bool linear = !geometry.Dense && geometry.Sites.Dimensions <= (geometry.Kernel.IsCompact() ? 1 : 2);
        return For(linear ? 0 : (double)geometry.Sites.Count * geometry.Rows.Count / geometry.Sites.Groups)
            .Load(geometry);
    }

    public INeighborSession Load(NeighborLayout layout) =>
        For((double)layout.Rows.Count * layout.Rows.Count).Load(layout);

    public void Dispose()
    {
        if (_gpu.IsValueCreated)
            _gpu.Value?.Dispose();
    }

    private IEngine For(double pairs) => (pairs >= LeastPairs ? _gpu.Value : null) ?? cpu;
}
