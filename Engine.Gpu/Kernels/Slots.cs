using GpuEstim.Engine.Arithmetic;
using ILGPU;

namespace GpuEstim.Engine.Gpu.Kernels;

/// <summary>Slots that lie <paramref name="stride"/> apart in device memory.</summary>
internal readonly struct Slots<T>(ArrayView<T> view, int first, int stride) : IReader<T>, IWriter<T>
    where T : unmanaged
{
    public T Get(int slot) => view[first + slot * stride];

    public void Put(int slot, T value) => view[first + slot * stride] = value;
}

/// <summary>Adds to a target's totals with compensation, so that single precision needs no doubles.</summary>
internal readonly struct TotalSlots<T>(ArrayView<T> totals, ArrayView<T> errors, int target, int stride) : IWriter<T>
    where T : unmanaged, ILanes<T>
{
    public void Put(int slot, T value)
    {
        int index = target + slot * stride;
        T total = totals[index];
        T error = errors[index];
        Compensated.Add(ref total, ref error, value);
        totals[index] = total;
        errors[index] = error;
    }
}
