using System.Diagnostics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Running;

/// <summary>What one call of Fit works with: its rows, engine, journal, progress and messages.</summary>
internal sealed class Run : IWarnings, IDisposable
{
    private readonly Estimator _settings;
    private readonly Sample _sample;
    private readonly Model _model;
    private readonly Workers _workers;
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly List<Smoother> _smoothers = [],
        _auxiliary = [];
    private readonly List<Message> _warnings = [];
    private readonly List<Phrase> _notes = [];
    private string _stage = "preparing";
    private int _evaluations;
    private long _lastReport;
    private Routes _routes;

    public Run(Estimator settings, Table table, Model model, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(model);
        settings.Validate();
        model.Check(table);
        (_settings, _model) = (settings, model);
        _sample = Sample.Select(
            table,
            model.ColumnNames.Concat(settings.ColumnNames),
            settings.Where,
            settings.Frequency
        );
        _warnings.AddRange(table.Warnings);
        _notes.AddRange(table.NotesOn(settings.ColumnsFor(model)));
        if (_sample.Dropped > 0)
            Note(
                $"{Wording.Rows(_sample.Dropped)} with missing values {(_sample.Dropped == 1 ? "was" : "were")} dropped{_sample.Causes}."
            );

        Lazy<ulong> fingerprint = new(() => Fingerprint.Of(Table, model, settings));
        if (settings.Ranks?.AllAgreeOn(fingerprint.Value) == false)
            throw new InputException(
                "The ranks read different data or options. Give every machine the same file and command."
            );
        Journal = settings.Checkpoint is null
            ? new()
            : Journal.Open(settings.Checkpoint, fingerprint.Value, settings.Ranks);

        _workers = new(
            settings.Threads ?? settings.Ranks?.Threads ?? Environment.ProcessorCount,
            settings.Progress is null ? null : Report,
            cancellation
        );
        Host = EngineChoice.Host(_workers);
        Engine = EngineChoice.Open(settings.Device, settings.Precision, _workers, settings.Ranks, Note);
    }

    public Table Table => _sample.Table;

    public int Rows => Table.RowCount;

    public int Seed => _settings.Seed;

    /// <summary>The engine that the user chose.</summary>
    public IEngine Engine { get; }

    /// <summary>The CPU, for pilot work on a subsample. Choices made there are the same on every device.</summary>
    public IEngine Host { get; }

    public Journal Journal { get; }

    public void Stage(string stage)
    {
        _stage = stage;
        _workers.Checkpoint(0);
    }

    public void CountEvaluations(int count)
    {
        _evaluations += count;
        _workers.Checkpoint(0);
    }

    public void Warn(string code, Phrase text) => _warnings.Add(new(code, text));

    // For the warnings that have no code yet.
    public void Warn(string warning) => Warn("warning", $"{warning}");

    public void Note(Phrase note) => _notes.Add(note);

    // For the notes that are not phrases yet.
    public void Note(string? note) => _notes.AddRange(note is null ? [] : [Phrase.Of($"{note}")]);

    /// <summary>A smoother that lives until the run ends.</summary>
    /// <param name="smoothing">Defines the weights.</param>
    /// <param name="auxiliary">It only finds a start, so its route is not reported.</param>
    /// <param name="onHost">Use the CPU rather than the chosen engine.</param>
    public Smoother Smoother(KernelSpace smoothing, bool auxiliary = false, bool onHost = false)
    {
        Smoother smoother = smoothing.Open(onHost ? Host : Engine, _settings.DenseSums && !auxiliary);
        (auxiliary ? _auxiliary : _smoothers).Add(smoother);
        return smoother;
    }

    /// <summary>A smoother on the chosen engine for one piece of work.</summary>
    public T With<T>(KernelSpace smoothing, Func<Smoother, T> work)
    {
        using Smoother smoother = smoothing.Open(Engine, _settings.DenseSums);
        T result = work(smoother);
        _routes |= smoother.Routes;
        return result;
    }

    /// <summary>Adds what every result tells of its run.</summary>
    public T Complete<T>(T result)
        where T : FitResult =>
        (T)(
            result with
            {
                Model = _model.ToString()!,
                Rows = Rows,
                Dropped = _sample.Dropped,
                Excluded = _sample.Excluded,
                Device = Engine.Device,
                Precision = Engine.Precision,
                Route = Describe(_smoothers.Aggregate(_routes, (all, smoother) => all | smoother.Routes))
                    ?? result.Route,
                Level = _settings.Level,
                Evaluations = _evaluations,
                WarningMessages = [.. _warnings.DistinctBy(warning => warning.Text.InCSharp())],
                NotePhrases =
                [
                    .. _notes.DistinctBy(note => note.InCSharp()),
                    .. Journal.Replayed == 0
                        ? []
                        : new Phrase[]
                        {
                            $"Resumed from the checkpoint, which held {Wording.Count(Journal.Replayed)} steps.",
                        },
                ],
                Elapsed = Stopwatch.GetElapsedTime(_started),
                Source = Table,
            }
        );

    public void Dispose()
    {
        foreach (Smoother smoother in _smoothers.Concat(_auxiliary))
            smoother.Dispose();
        Engine.Dispose();
        Journal.Save();
    }

    private static string? Describe(Routes routes) =>
        routes == Routes.None
            ? null
            : string.Join(
                " + ",
                new[]
                {
                    (Routes.Series, "power series"),
                    (Routes.RunningSums, "running sums"),
                    (Routes.Interpolation, "interpolation"),
                    (Routes.Tiles, "tiles"),
                    (Routes.Dense, "dense"),
                }
                    .Where(route => routes.HasFlag(route.Item1))
                    .Select(route => route.Item2)
            );

    // Any thread may call this; one report in each tenth of a second gets through.
    private void Report(double share)
    {
        long last = _lastReport,
            now = Stopwatch.GetTimestamp();
        if (now - last > Stopwatch.Frequency / 10 && Interlocked.CompareExchange(ref _lastReport, now, last) == last)
            _settings.Progress!.Report(new(_stage, _evaluations, share));
    }
}
