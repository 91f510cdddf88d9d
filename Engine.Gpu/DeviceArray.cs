using ILGPU;
using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>Device memory that is reused from call to call, and grows when it must.</summary>
/// <param name="accelerator">Where it lies.</param>
/// <param name="leastBytes">Its first size, if that suffices.</param>
internal sealed class DeviceArray(Accelerator accelerator, long leastBytes = 0) : IDisposable
{
    private MemoryBuffer1D<byte, Stride1D.Dense>? _buffer;

    /// <summary>Room for so many elements. Growing discards the contents.</summary>
    public ArrayView<T> Reserve<T>(long length)
        where T : unmanaged
    {
        long bytes = length * Interop.SizeOf<T>();
        if (_buffer is null || _buffer.Length < bytes)
        {
            Dispose();
            _buffer = accelerator.Allocate1D<byte>(Math.Max(bytes, leastBytes));
        }

        return _buffer.View.BaseView.SubView(0, bytes).Cast<T>();
    }

    public void Dispose()
    {
        if (_buffer is not null)
            DeviceFaults.Release(_buffer);
        _buffer = null;
    }
}
