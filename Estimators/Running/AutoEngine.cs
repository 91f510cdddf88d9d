using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// Chooses between the CPU and a GPU for each operation, by the pairs that it will visit. Nobody knows how many passes
/// a fit will take, so the CPU works until it has spent a few times what opening a GPU costs. If the GPU fails, the
/// CPU goes on. Work is counted and never timed, so the same command changes device at the same step.
/// </summary>
/// <param name="cpu">The first choice, and the fallback.</param>
/// <param name="threads">Those of the CPU.</param>
/// <param name="findGpu">Called at most once.</param>
/// <param name="note">Is told of a GPU that fails.</param>
/// <param name="patience">The pair terms for each thread at which a GPU is looked for.</param>
internal sealed class AutoEngine(
    IEngine cpu,
    int threads,
    Func<IEngine?> findGpu,
    Action<Phrase>? note = null,
    double patience = AutoEngine.UsualPatience
) : IEngine
{
    // Some seconds of work. Finding, checking and compiling for a GPU take two or three.
    private const double UsualPatience = 8e9;

    private IEngine? _gpu;
    private bool _hasSearched;
    private bool _hasFailed;

    // The pair terms that a GPU could have taken.
    private double _suitableWork;

    public string Device => (WorkingGpu ?? cpu).Device;

    public Precision Precision => cpu.Precision;

    private IEngine? WorkingGpu => _hasFailed ? null : _gpu;

    public IKernelSession Load(Geometry geometry)
    {
        IKernelSession onCpu = cpu.Load(geometry);
        bool isSmall = Workload.IsSmall(geometry.Sites, geometry.Rows);
        return isSmall ? onCpu : new AutoKernelSession(new(this, onCpu, gpu => gpu.Load(geometry)), geometry);
    }

    public INeighborSession Load(NeighborLayout layout)
    {
        INeighborSession onCpu = cpu.Load(layout);
        bool isSmall = Workload.IsSmall(layout.Rows, layout.Rows);
        return isSmall ? onCpu : new AutoNeighborSession(new(this, onCpu, gpu => gpu.Load(layout)), layout);
    }

    public void Dispose() => _gpu?.Dispose();

    // Null leaves the operation to the CPU.
    private IEngine? GpuFor(Workload work)
    {
        if (!work.SuitsGpu(threads))
            return null;

        _suitableWork += work.Terms;
        if (!_hasSearched && _suitableWork >= patience * threads)
        {
            _hasSearched = true;
            _gpu = findGpu();
        }

        return WorkingGpu;
    }

    private void Abandon(DeviceException failure)
    {
        _hasFailed = true;
        note?.Invoke($"The GPU failed during the fit, so the rest of the work went to {cpu.Device}. {failure.Text}");
    }

    /// <summary>A session on the CPU, and its twin on the GPU from the first operation that goes there.</summary>
    internal sealed class Twins<TSession>(AutoEngine chooser, TSession onCpu, Func<IEngine, TSession> load)
        : IDisposable
        where TSession : class, IDisposable
    {
        public TSession OnCpu => onCpu;

        public TSession? OnGpu { get; private set; }

        /// <summary>Runs an operation where it is best done.</summary>
        public void Run(Workload work, Block result, Action<TSession> operation)
        {
            if (chooser.GpuFor(work) is { } gpu)
            {
                try
                {
                    OnGpu ??= load(gpu);
                    operation(OnGpu);
                    return;
                }
                catch (DeviceException failure)
                {
                    // The CPU adds to its result, of which the GPU may have filled a part.
                    result.Slice(work.FirstTarget, work.EndTarget).Clear();
                    chooser.Abandon(failure);
                }
            }

            operation(onCpu);
        }

        public void Dispose()
        {
            onCpu.Dispose();
            OnGpu?.Dispose();
        }
    }
}
