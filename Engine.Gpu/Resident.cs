using GpuEstim.Engine.Arithmetic;
using GpuEstim.Engine.Layout;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>A set of points whose coordinates stay on the device for the whole session.</summary>
internal sealed class Resident<T> : IDisposable
    where T : unmanaged, IScalarLane<T>
{
    public Resident(Accelerator accelerator, Points points)
    {
        Points = points;
        var byDimension = new T[checked(points.Dimensions * points.Count)];
        for (int c = 0; c < points.Dimensions; c++)
        {
            for (int i = 0; i < points.Count; i++)
                byDimension[c * points.Count + i] = T.Of(points.Coordinates[c][i]);
        }

        Coordinates = new(accelerator);
        Coordinates.Upload(byDimension);
    }

    public Points Points { get; }

    public DeviceArray<T> Coordinates { get; }

    public void Dispose() => Coordinates.Dispose();
}
