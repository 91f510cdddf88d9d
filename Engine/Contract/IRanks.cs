namespace GpuEstim.Engine.Contract;

/// <summary>
/// The processes that share one job. Each runs the whole program, and must make the same calls in the same order.
/// </summary>
internal interface IRanks
{
    /// <summary>Only the first rank prints and writes.</summary>
    bool IsFirst { get; }

    /// <summary>This rank's place among those on its machine, which picks its GPU.</summary>
    int LocalRank { get; }

    /// <summary>This rank's share of its machine's cores.</summary>
    int Threads { get; }

    /// <summary>Wraps an engine so that it does this rank's share of each operation, and gathers the rest.</summary>
    IEngine Share(IEngine local);

    /// <summary>Whether every rank gave the same value.</summary>
    bool AllAgreeOn(ulong value);

    /// <summary>The first rank's bytes, on every rank.</summary>
    byte[] Broadcast(byte[] bytes);
}
