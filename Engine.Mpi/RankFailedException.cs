namespace GpuEstim.Engine.Mpi;

/// <summary>Another rank has failed, and this one must stop with the same status.</summary>
/// <remarks>The message comes from that rank, already in the words of its front end.</remarks>
internal sealed class RankFailedException(string message, int status) : Exception(message)
{
    public int Status => status;
}
