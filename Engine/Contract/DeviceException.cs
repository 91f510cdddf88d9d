namespace GpuEstim;

/// <summary>The device that was asked for is missing, or failed. The message says what to do.</summary>
public sealed class DeviceException : Exception
{
    internal DeviceException(string message, Exception? cause = null)
        : base(message, cause) { }
}
