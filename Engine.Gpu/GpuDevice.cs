using ILGPU.Runtime;

namespace GpuEstim.Engine.Gpu;

/// <summary>What a driver tells of one device.</summary>
/// <param name="Id">cuda:N or opencl:N.</param>
/// <param name="Hardware">ILGPU's description, from which it is opened.</param>
/// <param name="IsGpu">False for a driver that runs on the processor, such as PoCL.</param>
/// <param name="HasDoubles">Whether it has 64-bit arithmetic at all.</param>
internal sealed record GpuDevice(string Id, Device Hardware, bool IsGpu, bool HasDoubles)
{
    /// <summary>What the driver calls it.</summary>
    public string Name => Hardware.Name.Trim();

    /// <summary>In bytes.</summary>
    public long Memory => Hardware.MemorySize;
}
