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
    private readonly Context _context;
    private readonly Launcher _launcher;
    private readonly GpuDevice _device;

    /// <param name="id">cuda:N or opencl:N.</param>
    /// <param name="precision">Of the pair terms.</param>
    /// <param name="workers">For cancellation and progress.</param>
    public GpuEngine(string id, Precision precision, Workers workers)
    {
        _device = GpuDevices.Find(id);
        if (precision == Precision.Double && !_device.HasDoubles)
        {
            throw new DeviceException(
                $"{Device} has no double precision. Add [[Precision = Precision.Single]], or use [[Device = \"cpu\"]]."
            );
        }

        Precision = precision;
        _context = GpuDevices.CreateContext();
        try
        {
            Accelerator accelerator = Launcher.Guard(Device, () => GpuDevices.Open(_context, _device.Hardware));
            _launcher = new(accelerator, Device, workers);
        }
        catch (DeviceException)
        {
            DeviceFaults.Release(_context);
            throw;
        }
    }

    public string Device => $"{_device.Id} ({_device.Name})";

    public Precision Precision { get; }

    public IKernelSession Load(Geometry geometry)
    {
        if (Precision == Precision.Single)
            return _launcher.Guard(() => new GpuKernelSession<SingleLane>(_launcher, geometry));
        return _launcher.Guard(() => new GpuKernelSession<DoubleLane>(_launcher, geometry));
    }

    public INeighborSession Load(NeighborLayout layout)
    {
        if (!_device.HasDoubles)
        {
            throw new DeviceException(
                $"{Device} has no double precision, which exact nearest neighbours need. Use [[Device = \"cpu\"]]."
            );
        }

        return _launcher.Guard(() => new GpuNeighborSession(_launcher, layout));
    }

    public void Dispose()
    {
        DeviceFaults.Close(_launcher.Accelerator);
        DeviceFaults.Release(_context);
    }
}
