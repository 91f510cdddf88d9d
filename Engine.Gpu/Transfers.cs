using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>
/// Copies to and from a device. Its queue keeps their order with the launches, so the host waits only to read.
/// </summary>
internal sealed class Transfers(Accelerator accelerator)
{
    // The device may read these at any time until the next wait.
    private readonly List<Array> _inFlight = [];

    /// <summary>A zeroed array that the collector never moves, as <see cref="Upload{T}"/> needs.</summary>
    public static T[] Pinned<T>(int length)
        where T : unmanaged => GC.AllocateArray<T>(length, pinned: true);

    public ArrayView<T> Upload<T>(T[] pinned, DeviceArray to)
        where T : unmanaged
    {
        ArrayView<T> view = to.Reserve<T>(pinned.Length);
        _inFlight.Add(pinned);
        view.CopyFromCPUUnsafeAsync(ref pinned[0], pinned.Length);
        return view;
    }

    public T[] Download<T>(ArrayView<T> view)
        where T : unmanaged
    {
        var values = new T[view.Length];
        view.CopyToCPU(values);
        _inFlight.Clear();
        return values;
    }

    public void Wait()
    {
        accelerator.Synchronize();
        _inFlight.Clear();
    }
}
