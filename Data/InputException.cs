namespace GpuEstim;

/// <summary>The data, the model or an option cannot be used. The message names the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause) { }
}
