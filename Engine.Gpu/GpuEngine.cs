using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Neighbors;
using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>The engine for a CUDA or OpenCL device.</summary>
internal sealed class GpuEngine : IEngine
{
    private readonly Context _context = GpuDevices.CreateContext();
    private readonly Launcher _launcher;
    private readonly GpuDevice _device;

    /// <param name="id">cuda:N or opencl:N.</param>
    /// <param name="precision">Of the pair terms.</param>
    /// <param name="workers">For cancellation and progress.</param>
    public GpuEngine(string id, Precision precision, Workers workers)
    {
        try
        {
            (GpuDevice Description, Device Device)[] found = [.. GpuDevices.Enumerate(_context)];
            (_device, Device device) = found.FirstOrDefault(candidate => candidate.Description.Id == id);
            if (device is null)
            {
                throw new DeviceException(
                    $"There is no device {id}. This machine has {string.Join(", ", found.Select(other => other.Description.Id).Prepend("cpu"))}. "
                        + "Choose one of those with --device, or install the driver of your GPU."
                );
            }

            if (precision == Precision.Double && !_device.HasDoubles)
                throw new DeviceException(
                    $"{Device} has no double precision. Add --precision single, or use --device cpu."
                );
            Precision = precision;
            _launcher = new(Launcher.Guard(Device, () => GpuDevices.Open(_context, device)), Device, workers);
        }
        catch (DeviceException)
        {
            _context.Dispose();
            throw;
        }
    }

    public string Device => $"{_device.Id} ({_device.Name})";

    public Precision Precision { get; }

    public IKernelSession Load(Geometry geometry) =>
        _launcher.Guard<IKernelSession>(() =>
            Precision == Precision.Single
                ? new GpuKernelSession<SingleLane>(_launcher, geometry)
                : new GpuKernelSession<DoubleLane>(_launcher, geometry)
        );

    public INeighborSession Load(NeighborLayout layout) =>
        _device.HasDoubles
            ? _launcher.Guard(() => new GpuNeighborSession(_launcher, layout))
            : throw new DeviceException(
                $"{Device} has no double precision, which exact nearest neighbours need. Use --device cpu."
            );

    public void Dispose()
    {
        _launcher.Accelerator.Dispose();
        _context.Dispose();
    }
}
