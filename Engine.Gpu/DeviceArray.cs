using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>Device memory that is reused from call to call, and grows when it must.</summary>
internal sealed class DeviceArray<T>(Accelerator accelerator) : IDisposable
    where T : unmanaged
{
    private MemoryBuffer1D<T, Stride1D.Dense> _buffer = accelerator.Allocate1D<T>(1);

    public ArrayView<T> View => _buffer.View;

    public ArrayView<T> Upload(T[] values)
    {
        if (values.Length > 0)
            Reserve(values.Length).CopyFromCPU(values);
        return View;
    }

    public ArrayView<T> Zeroed(int length)
    {
        Reserve(length).MemSetToZero();
        return View;
    }

    public T[] Download(int length)
    {
        var values = new T[length];
        View.SubView(0, length).CopyToCPU(values);
        return values;
    }

    public void Dispose() => DeviceFaults.Release(_buffer);

    // Growing discards the contents.
    private ArrayView<T> Reserve(int length)
    {
        if (_buffer.Length < length)
        {
            _buffer.Dispose();
            _buffer = accelerator.Allocate1D<T>(length);
        }

        return View.SubView(0, length);
    }
}
