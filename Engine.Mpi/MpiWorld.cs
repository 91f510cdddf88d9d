using System.Runtime.InteropServices;
using System.Text;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Engine.Mpi;

/// <summary>Another rank has failed, and this one must stop with the same status.</summary>
internal sealed class RankFailedException(string message, int status) : Exception(message)
{
    public int Status => status;
}

/// <summary>
/// The ranks of an MPI job. Before each exchange they all say what they are about to do. So a rank that has failed, or
/// has gone another way, is found out at the next exchange, and none is left waiting.
/// </summary>
internal sealed class MpiWorld : IRanks, IDisposable
{
    private readonly MpiLibrary _mpi = new();

    public MpiWorld()
    {
        if (MpiLibrary.Launched() is (_, int launched) && launched != Size)
        {
            _mpi.Finish();
            throw new DeviceException(
                $"The launcher started {launched} processes, but the MPI library sees {Size}. They come from different MPIs: set {MpiLibrary.PathVariable} to the launcher's library."
            );
        }

        // Ranks that may run on the same cores divide them; a rank that was given its own keeps them all.
        string cores = File.Exists("/proc/self/status")
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
                ?? ""
            : "";
        long[] hosts = Exchange(Digest(Environment.MachineName)),
            places = Exchange(Digest(Environment.MachineName + cores));
        LocalRank = hosts.Take(Rank).Count(host => host == hosts[Rank]);
        Threads = Math.Max(Environment.ProcessorCount / places.Count(place => place == places[Rank]), 1);
    }

    private enum Intent
    {
        Gather,
        Compare,
        Broadcast,
        Finish,
        Fail,
    }

    public int Rank => _mpi.Rank;

    public int Size => _mpi.Size;

    public bool IsFirst => Rank == 0;

    public int LocalRank { get; }

    public int Threads { get; }

    /// <summary>The size of all the results gathered so far. Each rank supplied its share and received the rest.</summary>
    public long BytesGathered { get; private set; }

    public int Gathers { get; private set; }

    public IEngine Share(IEngine local) => new MpiEngine(local, this);

    public bool AllAgreeOn(ulong value)
    {
        Announce(Intent.Compare, 0);
        return Exchange((long)value).Distinct().Count() == 1;
    }

    public byte[] Broadcast(byte[] bytes)
    {
        Announce(Intent.Broadcast, 0);
        return From(0, bytes);
    }

    /// <summary>Each rank r has filled rows starts[r] to starts[r + 1]; afterwards all have all of them.</summary>
    public void Gather(Block result, int[] starts)
    {
        Announce(Intent.Gather, starts[^1] * result.Width);
        _mpi.Gather(result.Data, Array.ConvertAll(starts, row => row * result.Width));
        BytesGathered += (long)sizeof(double) * (starts[^1] - starts[0]) * result.Width;
        Gathers++;
    }

    /// <summary>Returns once every rank has finished its work without an error.</summary>
    public void Finish() => Announce(Intent.Finish, 0);

    /// <summary>Tells the other ranks of this one's failure, and gives the one that the job ends with.</summary>
    public RankFailedException Fail(string message, int status) =>
        Failure(Exchange((long)Intent.Fail << 32 | (uint)status), message)!;

    public void Dispose() => _mpi.Finish();

    private static long Digest(string text) => text.Aggregate(17L, (digest, c) => unchecked(digest * 1_000_003 + c));

    private void Announce(Intent intent, int detail)
    {
        long[] intents = Exchange((long)intent << 32 | (uint)detail);
        if (Failure(intents, "") is { } failure)
            throw failure;
        if (intents.Distinct().Count() > 1)
            throw new RankFailedException(
                "The ranks took different steps, as can happen when their processors round differently. Run the job on machines of one kind.",
                4
            );
    }

    private RankFailedException? Failure(long[] intents, string ownMessage)
    {
        int[] failed = [.. Enumerable.Range(0, Size).Where(r => intents[r] >> 32 == (long)Intent.Fail)];
        return failed.Length == 0
            ? null
            : new(
                (failed.Length < Size ? $"On rank {failed[0]}: " : "")
                    + Encoding.UTF8.GetString(From(failed[0], Encoding.UTF8.GetBytes(ownMessage))),
                (int)intents[failed[0]]
            );
    }

    private long[] Exchange(long own)
    {
        long[] words = new long[Size];
        words[Rank] = own;
        _mpi.Gather(MemoryMarshal.Cast<long, double>(words.AsSpan()), [.. Enumerable.Range(0, Size + 1)]);
        return words;
    }

    private byte[] From(int root, byte[] own)
    {
        int length = (int)Exchange(own.Length)[root];
        double[] words = new double[length / sizeof(double) + 1];
        if (Rank == root)
            own.CopyTo(MemoryMarshal.AsBytes(words.AsSpan()));
        _mpi.Gather(words, [.. Enumerable.Range(0, Size + 1).Select(r => r <= root ? 0 : words.Length)]);
        return MemoryMarshal.AsBytes(words.AsSpan())[..length].ToArray();
    }
}
