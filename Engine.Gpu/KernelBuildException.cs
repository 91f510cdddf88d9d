namespace GpuEstim.Engine.Gpu;

/// <summary>A driver's compiler refused a kernel.</summary>
internal sealed class KernelBuildException(string log, Exception cause) : Exception(cause.Message, cause)
{
    /// <summary>What the compiler said, which may be nothing.</summary>
    public string Log => log;
}
