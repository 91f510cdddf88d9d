using GpuEstim.Estimators.Running;

namespace GpuEstim;

/// <summary>A place where the pair sums can run.</summary>
public sealed record DeviceInfo
{
    internal DeviceInfo(string id, string name, bool isGpu, bool hasDoubles, long memory)
    {
        Id = id;
        Name = name;
        IsGpu = isGpu;
        HasDoubles = hasDoubles;
        Memory = memory;
    }

    /// <summary>What to give as <see cref="Estimator.Device"/>.</summary>
    public string Id { get; }

    /// <summary>What the driver calls it.</summary>
    public string Name { get; }

    /// <summary>False for the CPU, and for OpenCL drivers that run on it.</summary>
    public bool IsGpu { get; }

    /// <summary>False if it needs <see cref="Precision.Single"/>.</summary>
    public bool HasDoubles { get; }

    /// <summary>Its memory in bytes.</summary>
    public long Memory { get; }

    /// <summary>The CPU, then every CUDA and OpenCL device.</summary>
    public static IReadOnlyList<DeviceInfo> List() => EngineChoice.List();
}
