namespace GpuEstim;

/// <summary>The device that was asked for is missing, or failed. The message says what to do.</summary>
public sealed class DeviceException : Exception
{
    internal DeviceException(Phrase text, Exception? cause = null)
        : base(text.InCSharp(), cause) => Text = text;

    internal Phrase Text { get; }
}
