namespace GpuEstim.Engine.Gpu;

/// <summary>What a driver tells of one device.</summary>
/// <param name="Id">cuda:N or opencl:N.</param>
/// <param name="Name">What the driver calls it.</param>
/// <param name="IsGpu">False for a driver that runs on the processor, such as PoCL.</param>
/// <param name="HasDoubles">Whether it has 64-bit arithmetic at all.</param>
/// <param name="Memory">In bytes.</param>
internal sealed record GpuDevice(string Id, string Name, bool IsGpu, bool HasDoubles, long Memory);
