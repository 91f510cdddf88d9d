using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.InteropServices;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// The small results of a fit's expensive steps, in order. A fit is deterministic, so a second run that is handed
/// these results retraces the first at no cost and then goes on. docs/clusters.md gives the file's format.
/// </summary>
internal sealed class Journal
{
    private const ulong Magic = 0x54504B4354534547,
        Version = 1;
    private const double LeastSecondsBetweenSaves = 0.5;

    private readonly List<(ulong Key, double[] Values)> _entries = [];
    private readonly string? _path;
    private readonly ulong _fingerprint;
    private readonly bool _writes;
    private int _next;
    private bool _inside,
        _unsaved;
    private long _nextSave;

    /// <summary>A journal that remembers nothing.</summary>
    public Journal() { }

    private Journal(string path, ulong fingerprint, bool writes) =>
        (_path, _fingerprint, _writes) = (path, fingerprint, writes);

    /// <summary>How many steps were taken from the file.</summary>
    public int Replayed { get; private set; }

    public static Journal Open(string path, ulong fingerprint, IRanks? ranks)
    {
        Journal journal = new(path, fingerprint, ranks?.IsFirst ?? true);
        bool exists = journal._writes && File.Exists(path);
        byte[] stored = exists ? OutputFile.Guard(path, () => File.ReadAllBytes(path)) : [];
        stored = ranks?.Broadcast(stored) ?? stored;
        if (stored.Length > 0)
            journal.Load(stored);

        // Writing at once shows a bad path now, not an hour into the job.
        journal._unsaved = stored.Length == 0;
        journal.Save();
        return journal;
    }

    /// <summary>The recorded result of the next step, or else a fresh one. Steps nested inside it are not recorded.</summary>
    /// <param name="input">What the step depends on. If it differs from the record's, the rest of the record is dropped.</param>
    /// <param name="compute">The step.</param>
    public double[] Remember(ReadOnlySpan<double> input, Func<double[]> compute)
    {
        if (_path is null || _inside)
            return compute();
        ulong key = Fingerprint.Of(input, (ulong)_next);
        if (_next < _entries.Count && _entries[_next].Key == key)
        {
            Replayed++;
            return _entries[_next++].Values;
        }

        _inside = true;
        double[] values = compute();
        _entries.RemoveRange(_next, _entries.Count - _next++);
        _entries.Add((key, values));
        (_inside, _unsaved) = (false, true);
        if (Stopwatch.GetTimestamp() >= _nextSave)
            Save();
        return values;
    }

    public void Save()
    {
        if (!_unsaved || !_writes)
            return;
        long started = Stopwatch.GetTimestamp();
        List<ulong> words = [Magic, Version, _fingerprint];
        foreach ((ulong key, double[] values) in _entries)
            words.AddRange([key, (ulong)values.Length, .. MemoryMarshal.Cast<double, ulong>(values)]);
        words.Add(Digest(CollectionsMarshal.AsSpan(words)));
        if (!BitConverter.IsLittleEndian)
            BinaryPrimitives.ReverseEndianness(CollectionsMarshal.AsSpan(words), CollectionsMarshal.AsSpan(words));
        OutputFile.Write(_path!, stream => stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(words))));

        // Saving never takes more than a twentieth of the run.
        long now = Stopwatch.GetTimestamp();
        (_unsaved, _nextSave) = (
            false,
            now + Math.Max(20 * (now - started), (long)(LeastSecondsBetweenSaves * Stopwatch.Frequency))
        );
    }

    private static ulong Digest(ReadOnlySpan<ulong> words) =>
        Fingerprint.Of(MemoryMarshal.Cast<ulong, double>(words), 0);

    private void Load(byte[] stored)
    {
        ulong[] words =
        [
            .. Enumerable
                .Range(0, stored.Length / 8)
                .Select(k => BinaryPrimitives.ReadUInt64LittleEndian(stored.AsSpan(8 * k))),
        ];
        string? fault =
            words is not [Magic, ulong version, ulong fingerprint, .., ulong digest]
                ? "is not a checkpoint, so it was left as it is. Name another file"
            : version != Version
                ? $"has format {version}, which is newer than this release reads. Upgrade gpuestim, or name another file"
            : digest != Digest(words.AsSpan(..^1)) || stored.Length % 8 != 0 ? "is damaged. Delete it to start afresh"
            : fingerprint != _fingerprint
                ? "was written for other data or options. Run the original command, name another file, or delete this one"
            : null;
        if (fault is not null)
            throw new InputException($"'{_path}' {fault}.");
        for (int at = 3; at < words.Length - 1; at += 2 + (int)words[at + 1])
            _entries.Add(
                (words[at], MemoryMarshal.Cast<ulong, double>(words.AsSpan(at + 2, (int)words[at + 1])).ToArray())
            );
    }
}
