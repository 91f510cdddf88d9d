using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>The memory of the operation in hand. All sessions share it, and it goes with the accelerator.</summary>
internal sealed record Scratch(DeviceArray Inputs, DeviceArray PartSums, DeviceArray Outputs)
{
    // A small fit never outgrows this.
    private const long LeastBytes = 4 << 20;

    public static Scratch On(Accelerator accelerator)
    {
        DeviceArray Fresh() => new(accelerator, LeastBytes);
        return new(Fresh(), Fresh(), Fresh());
    }
}
