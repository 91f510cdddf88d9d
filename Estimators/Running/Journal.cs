using System.Diagnostics;
using GpuEstim.Engine.Contract;

namespace GpuEstim.Estimators.Running;

/// <summary>
/// The small results of a fit's expensive steps, in order. A fit is deterministic, so a second run that is handed
/// these results retraces the first at no cost and then goes on.
/// </summary>
internal sealed class Journal
{
    private const double LeastSecondsBetweenSaves = 0.5;

    // The pause after a save is so many times what the save took, which limits saving's share of the run.
    private const int PausePerSave = 20;

    private readonly List<JournalEntry> _entries = [];
    private readonly CheckpointFile? _file;
    private readonly bool _writes;
    private int _next;
    private bool _isInsideStep;
    private bool _isUnsaved;
    private long _nextSave;

    /// <summary>A journal that remembers nothing.</summary>
    public Journal() { }

    private Journal(CheckpointFile file, bool writes)
    {
        _file = file;
        _writes = writes;
    }

    /// <summary>How many steps were taken from the file.</summary>
    public int Replayed { get; private set; }

    public static Journal Open(string path, ulong fingerprint, IRanks? ranks)
    {
        // Only the first rank touches the file.
        bool isFirst = ranks?.IsFirst ?? true;
        CheckpointFile file = new(path, fingerprint);
        byte[] stored = isFirst ? file.ReadBytes() : [];
        if (ranks is not null)
            stored = ranks.Broadcast(stored);

        Journal journal = new(file, writes: isFirst);
        if (stored.Length > 0)
        {
            journal._entries.AddRange(file.Parse(stored));
            return journal;
        }

        // Writing at once shows a bad path now, not an hour into the job.
        journal._isUnsaved = true;
        journal.Save();
        return journal;
    }

    /// <summary>The recorded result of the next step, or else a fresh one. Steps inside it are not recorded.</summary>
    /// <param name="input">What the step depends on. If it is not as recorded, the rest of the record goes.</param>
    /// <param name="compute">The step.</param>
    public double[] Remember(ReadOnlySpan<double> input, Func<double[]> compute)
    {
        if (_file is null || _isInsideStep)
            return compute();
        ulong key = Fingerprint.Of(input, (ulong)_next);
        if (_next < _entries.Count && _entries[_next].Key == key)
            Replayed++;
        else
            Record(key, compute);
        double[] values = _entries[_next].Values;
        _next++;
        return values;
    }

    /// <summary>
    /// Whether to take a route that is newer than the checkpoint's format. It is taken and marked in the record, unless
    /// the record goes on without that mark: an earlier release wrote it, and its steps are then retraced.
    /// </summary>
    public bool Takes(double mark)
    {
        bool goesOn = _file is not null && !_isInsideStep && _next < _entries.Count;
        if (goesOn && _entries[_next].Key != Fingerprint.Of([mark], (ulong)_next))
            return false;
        Remember([mark], () => [mark]);
        return true;
    }

    public void Save()
    {
        if (!_isUnsaved || !_writes)
            return;
        long started = Stopwatch.GetTimestamp();
        _file!.Write(_entries);
        _isUnsaved = false;

        long now = Stopwatch.GetTimestamp();
        long leastPause = (long)(LeastSecondsBetweenSaves * Stopwatch.Frequency);
        _nextSave = now + Math.Max(PausePerSave * (now - started), leastPause);
    }

    private void Record(ulong key, Func<double[]> compute)
    {
        _isInsideStep = true;
        double[] values = compute();
        _isInsideStep = false;

        _entries.RemoveRange(_next, _entries.Count - _next);
        _entries.Add(new(key, values));
        _isUnsaved = true;
        if (Stopwatch.GetTimestamp() >= _nextSave)
            Save();
    }
}

/// <param name="Key">A digest of the step's place and input.</param>
/// <param name="Values">Its result.</param>
internal sealed record JournalEntry(ulong Key, double[] Values);
