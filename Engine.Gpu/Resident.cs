using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU;

namespace GpuEstim.Engine.Gpu;

/// <summary>A set of points whose coordinates stay on the device for the whole session.</summary>
internal sealed class Resident<T> : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    private readonly DeviceArray _memory;

    public Resident(Launcher launcher, Points points)
    {
        Points = points;
        T[] byDimension = Transfers.Pinned<T>(checked(points.Dimensions * points.Count));
        for (int c = 0; c < points.Dimensions; c++)
        {
            for (int i = 0; i < points.Count; i++)
                byDimension[c * points.Count + i] = T.Of(points.Coordinates[c][i]);
        }

        _memory = new(launcher.Accelerator);
        Coordinates = launcher.Transfers.Upload(byDimension, _memory);
    }

    public Points Points { get; }

    public ArrayView<T> Coordinates { get; }

    public void Dispose() => _memory.Dispose();
}
