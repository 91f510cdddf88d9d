namespace GpuEstim.Cli.Worker.Wire;

/// <summary>A request that a client should not have sent, as opposed to a user's mistake.</summary>
internal sealed class ProtocolException(string code, string message) : Exception(message)
{
    public string Code => code;

    public static ProtocolException BadRequest(string message) => new("bad_request", message);
}
