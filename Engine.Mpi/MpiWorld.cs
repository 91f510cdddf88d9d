using System.Runtime.InteropServices;
using System.Text;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Sharing;

namespace GpuEstim.Engine.Mpi;

/// <summary>
/// The ranks of an MPI job. Before each exchange they all say what they are about to do. So a rank that has failed, or
/// has gone another way, is found out at the next exchange, and none is left waiting.
/// </summary>
internal sealed class MpiWorld : IRanks, ITeam, IDisposable
{
    // The exit status for a device that failed.
    private const int DeviceFailed = 4;

    private readonly MpiLibrary _mpi = new();

    public MpiWorld()
    {
        if (MpiLaunch.Find() is { } launch && launch.Size != Size)
        {
            _mpi.Finish();
            string remedy =
                launch.Starter == Starter.Slurm
                    ? "Set SLURM_MPI_TYPE to pmix or pmi2, whichever your MPI was built for, or"
                    : "They come from different MPIs:";
            throw new DeviceException(
                $"The launcher started {launch.Size} processes, but the MPI library sees {Size}. "
                    + $"{remedy} set {MpiLoader.PathVariable} to the launcher's library."
            );
        }

        long[] hosts = Exchange(Digest(Environment.MachineName));
        LocalRank = hosts[..Rank].Count(host => host == hosts[Rank]);

        // Ranks that may run on the same cores divide them; a rank that was given its own keeps them all.
        int cores = CoreBinding.Widen();
        long[] places = Exchange(Digest(Environment.MachineName + CoreBinding.Mask()));
        int sharers = places.Count(place => place == places[Rank]);
        Threads = Math.Max(cores / sharers, 1);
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

    /// <summary>The size of all the results gathered so far, this rank's shares included.</summary>
    public long BytesGathered { get; private set; }

    public int Gathers { get; private set; }

    public IEngine Share(IEngine local) => new SharedEngine([local], this);

    public bool AllAgreeOn(ulong value)
    {
        Announce(Intent.Compare);
        return AreEqual(Exchange((long)value));
    }

    public byte[] Broadcast(byte[] bytes)
    {
        Announce(Intent.Broadcast);
        return BytesFrom(root: 0, bytes);
    }

    /// <summary>Does this rank's share on its one engine, and gathers the others' shares.</summary>
    public void Fill(Block result, int[] rowStarts, Action<int, int> fill)
    {
        fill(Rank, 0);

        int[] wordStarts = Array.ConvertAll(rowStarts, row => row * result.Width);
        Announce(Intent.Gather, detail: wordStarts[^1]);
        _mpi.Gather(result.Data, wordStarts);
        BytesGathered += (long)sizeof(double) * (wordStarts[^1] - wordStarts[0]);
        Gathers++;
    }

    /// <summary>Returns once every rank has finished its work without an error.</summary>
    public void Finish() => Announce(Intent.Finish);

    /// <summary>Tells the other ranks of this one's failure, and gives the one that the job ends with.</summary>
    public RankFailedException Fail(string message, int status)
    {
        long[] announcements = Exchange(Announcement(Intent.Fail, status));
        return FirstFailure(announcements, message)!;
    }

    public void Dispose() => _mpi.Finish();

    // An announcement is one word: the intent in its high half, and a detail in its low half.
    private static long Announcement(Intent intent, int detail) => ((long)intent << 32) | (uint)detail;

    private static Intent IntentOf(long announcement) => (Intent)(announcement >> 32);

    private static int DetailOf(long announcement) => (int)announcement;

    private static bool AreEqual(long[] words) => Array.TrueForAll(words, word => word == words[0]);

    // A polynomial hash. That of string differs from process to process.
    private static long Digest(string text)
    {
        long digest = 17;
        foreach (char character in text)
            digest = unchecked(digest * 1_000_003 + character);
        return digest;
    }

    private void Announce(Intent intent, int detail = 0)
    {
        long[] announcements = Exchange(Announcement(intent, detail));
        if (FirstFailure(announcements, ownMessage: "") is { } failure)
            throw failure;
        if (!AreEqual(announcements))
        {
            throw new RankFailedException(
                "The ranks took different steps, as can happen when their processors round differently. "
                    + "Run the job on machines of one kind.",
                DeviceFailed
            );
        }
    }

    // The message and status of the first rank that announced a failure, if any did.
    private RankFailedException? FirstFailure(long[] announcements, string ownMessage)
    {
        static bool HasFailed(long announcement) => IntentOf(announcement) == Intent.Fail;
        int first = Array.FindIndex(announcements, HasFailed);
        if (first < 0)
            return null;

        byte[] bytes = BytesFrom(first, Encoding.UTF8.GetBytes(ownMessage));
        string message = Encoding.UTF8.GetString(bytes);
        if (!Array.TrueForAll(announcements, HasFailed))
            message = $"On rank {first}: {message}";
        return new(message, status: DetailOf(announcements[first]));
    }

    // One word from each rank. It travels as the bits of a double.
    private long[] Exchange(long own)
    {
        long[] words = new long[Size];
        words[Rank] = own;
        _mpi.Gather(MemoryMarshal.Cast<long, double>(words.AsSpan()), Ordering.Identity(Size + 1));
        return words;
    }

    // A broadcast, as a gather in which the root's share is everything.
    private byte[] BytesFrom(int root, byte[] own)
    {
        int length = (int)Exchange(own.Length)[root];
        double[] words = new double[length / sizeof(double) + 1];
        Span<byte> bytes = MemoryMarshal.AsBytes(words.AsSpan());
        if (Rank == root)
            own.CopyTo(bytes);

        int[] starts = new int[Size + 1];
        starts.AsSpan(root + 1).Fill(words.Length);
        _mpi.Gather(words, starts);
        return bytes[..length].ToArray();
    }
}
