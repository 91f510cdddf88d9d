using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace GpuEstim.Estimators.Running;

/// <summary>A journal on disk, as little-endian 64-bit words. docs/clusters.md gives the format.</summary>
internal sealed class CheckpointFile(string path, ulong fingerprint)
{
    private const ulong Magic = 0x54504B4354534547;
    private const ulong Version = 1;

    // The magic, the version and the fingerprint.
    private const int HeaderWords = 3;

    /// <summary>None if there is no file.</summary>
    public byte[] ReadBytes() => File.Exists(path) ? OutputFile.Guard(path, () => File.ReadAllBytes(path)) : [];

    public List<JournalEntry> Parse(byte[] stored)
    {
        ulong[] words = new ulong[stored.Length / sizeof(ulong)];
        for (int k = 0; k < words.Length; k++)
            words[k] = BinaryPrimitives.ReadUInt64LittleEndian(stored.AsSpan(sizeof(ulong) * k));
        Check(words, isWhole: stored.Length % sizeof(ulong) == 0);

        List<JournalEntry> entries = [];
        ReadOnlySpan<ulong> rest = words.AsSpan(HeaderWords..^1);
        while (!rest.IsEmpty)
        {
            ulong key = rest[0];
            ReadOnlySpan<ulong> values = rest.Slice(2, (int)rest[1]);
            entries.Add(new(key, MemoryMarshal.Cast<ulong, double>(values).ToArray()));
            rest = rest[(2 + values.Length)..];
        }

        return entries;
    }

    public void Write(List<JournalEntry> entries)
    {
        List<ulong> words = [Magic, Version, fingerprint];
        foreach (JournalEntry entry in entries)
        {
            words.Add(entry.Key);
            words.Add((ulong)entry.Values.Length);
            words.AddRange(MemoryMarshal.Cast<double, ulong>(entry.Values));
        }

        words.Add(Digest(CollectionsMarshal.AsSpan(words)));
        if (!BitConverter.IsLittleEndian)
            BinaryPrimitives.ReverseEndianness(CollectionsMarshal.AsSpan(words), CollectionsMarshal.AsSpan(words));
        OutputFile.Write(path, stream => stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(words))));
    }

    private static ulong Digest(ReadOnlySpan<ulong> words) =>
        Fingerprint.Of(MemoryMarshal.Cast<ulong, double>(words), 0);

    private void Check(ulong[] words, bool isWhole)
    {
        Require.That(
            words.Length > HeaderWords && words[0] == Magic,
            "malformed_file",
            $"'{path}' is not a checkpoint, so it was left as it is. Name another file."
        );
        Require.That(
            words[1] == Version,
            "unreadable_file",
            $"'{path}' has format {words[1]}, which is newer than this release reads. "
                + $"Upgrade gpuestim, or name another file."
        );
        Require.That(
            isWhole && words[^1] == Digest(words.AsSpan(..^1)),
            "malformed_file",
            $"'{path}' is damaged. Delete it to start afresh."
        );
        Require.That(
            words[2] == fingerprint,
            "option_conflict",
            $"'{path}' was written for other data or options. "
                + $"Run the original command, name another file, or delete this one."
        );
    }
}
