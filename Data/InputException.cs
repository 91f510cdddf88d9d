namespace GpuEstim;

/// <summary>The data, the model or an option cannot be used. The message names the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    internal InputException(string code, Phrase text, Exception? cause = null)
        : base(text.InCSharp(), cause)
    {
        Code = code;
        Text = text;
    }

    internal InputException(Message reason, Exception? cause = null)
        : this(reason.Code, reason.Text, cause) { }

    /// <summary>The kind of mistake, such as unknown_column. Unlike the message, it never changes.</summary>
    public string Code { get; }

    internal Phrase Text { get; }
}
