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
            (_device, Device device) = Find(id);
            if (precision == Precision.Double && !_device.HasDoubles)
            {
                throw new DeviceException(
                    $"{Device} has no double precision. "
                        + $"Add [[Precision = Precision.Single]], or use [[Device = \"cpu\"]]."
                );
            }

            Precision = precision;
            Accelerator accelerator = Launcher.Guard(Device, () => GpuDevices.Open(_context, device));
            _launcher = new(accelerator, Device, workers);
        }
        catch (DeviceException)
        {
            _context.Dispose();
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
        _launcher.Accelerator.Dispose();
        _context.Dispose();
    }

    private (GpuDevice Description, Device Device) Find(string id)
    {
        List<string> present = ["cpu"];
        foreach ((GpuDevice description, Device device) in GpuDevices.Enumerate(_context))
        {
            if (description.Id == id)
                return (description, device);
            present.Add(description.Id);
        }

        throw new DeviceException(
            $"There is no device {id}. This machine has {string.Join(", ", present)}. "
                + $"Choose one of those with [[Device]], or install the driver of your GPU."
        );
    }
}
