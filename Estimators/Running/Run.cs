using System.Diagnostics;
using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Models;

namespace GpuEstim.Estimators.Running;

/// <summary>What one call of Fit works with: its rows, engine, journal, progress and messages.</summary>
internal sealed class Run : IWarnings, IDisposable
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Estimator _settings;
    private readonly Model _model;
    private readonly Sample _sample;
    private readonly ProgressMeter _meter;
    private readonly List<Smoother> _smoothers = [];
    private readonly List<Smoother> _auxiliary = [];
    private readonly List<Message> _warnings = [];
    private readonly List<Phrase> _notes = [];
    private readonly IDisposable _workersInForce;
    private Routes _routes;

    public Run(Estimator settings, Table table, Model model, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(model);
        settings.Validate();
        model.Check(table);
        _settings = settings;
        _model = model;

        _meter = new(settings);
        Expect(new FitSize { Rows = table.RowCount, HasControls = model is FormulaModel { HasControls: true } });
        int threads = settings.Threads ?? settings.Ranks?.Threads ?? Environment.ProcessorCount;
        Workers = new(threads, settings.Progress is null ? null : _meter.Report, cancellation);
        using (Workers.Enter())
            _sample = Sample.Select(table, model, RowChoiceOf(settings, table, model));
        Observations = Frequencies is null ? Rows : (int)Frequencies.Sum();
        _warnings.AddRange(table.Warnings);
        _warnings.AddRange(_sample.Warnings);
        _notes.AddRange(table.NotesOn(settings.ColumnsFor(model)));
        _notes.AddRange(_sample.Notes);
        table.GiveWayTo(Table);

        Journal = OpenJournal();
        Host = EngineChoice.Host(Workers);
        Engine = EngineChoice.Open(settings.Device, settings.Precision, Workers, settings.Ranks, Note);

        _meter.Notice.IsOnCpu = Engine.Device.StartsWith("cpu", StringComparison.Ordinal);

        // Last, since a constructor that fails is never disposed.
        _workersInForce = Workers.Enter();
    }

    public Table Table => _sample.Table;

    public int Rows => Table.RowCount;

    /// <summary>The rows, with <see cref="Frequencies"/> counted.</summary>
    public int Observations { get; }

    /// <summary>ω, all positive, or null if there are none.</summary>
    public double[]? Weights => _sample.Weights;

    /// <summary>How many observations each row stands for. Null if each is one, as when the rows were copied.</summary>
    public double[]? Frequencies => _sample.Frequencies;

    public int Seed => _settings.Seed;

    public Workers Workers { get; }

    /// <summary>The engine that the user chose.</summary>
    public IEngine Engine { get; }

    /// <summary>The CPU, for pilot work on a subsample. Choices made there are the same on every device.</summary>
    public IEngine Host { get; }

    public Journal Journal { get; }

    public string CurrentStage => _meter.Stage;

    public void Stage(string stage)
    {
        _meter.Stage = stage;
        Workers.Checkpoint(0);
    }

    /// <summary>Tells the forecast of the fit's time how large the model is.</summary>
    public void Expect(FitSize size) => _meter.Notice.Size = size;

    /// <summary>The items of a series of steps that take about the same time each, which the forecast uses.</summary>
    public IEnumerable<T> Round<T>(IReadOnlyList<T> items) => _meter.Round(items);

    /// <summary>Does work whose passes visit only a share of the pairs that the next ones will.</summary>
    public T OnShareOfPairs<T>(double share, Func<T> work)
    {
        _meter.PairShare = share;
        T result = work();
        _meter.PairShare = 1;
        return result;
    }

    public void CountEvaluations(int count)
    {
        _meter.Evaluations += count;
        Workers.Checkpoint(0);
    }

    public void Warn(string code, Phrase text) => _warnings.Add(new(code, text));

    public void Note(Phrase note) => _notes.Add(note);

    /// <summary>A smoother that lives until the run ends.</summary>
    /// <param name="space">Defines the weights.</param>
    /// <param name="auxiliary">It only finds a start, so its route is not reported.</param>
    /// <param name="onHost">Use the CPU rather than the chosen engine.</param>
    public Smoother Smoother(IKernelSpace space, bool auxiliary = false, bool onHost = false)
    {
        Smoother smoother = space.Open(onHost ? Host : Engine, _settings.DenseSums && !auxiliary);
        List<Smoother> owners = auxiliary ? _auxiliary : _smoothers;
        owners.Add(smoother);
        return smoother;
    }

    /// <summary>A smoother on the chosen engine for one piece of work.</summary>
    /// <param name="space">Defines the weights.</param>
    /// <param name="work">Uses it.</param>
    /// <param name="auxiliary">It only serves a check, so its route is not reported.</param>
    /// <param name="onHost">Use the CPU rather than the chosen engine, unless the sums are dense.</param>
    public T With<T>(IKernelSpace space, Func<Smoother, T> work, bool auxiliary = false, bool onHost = false)
    {
        bool dense = _settings.DenseSums && !auxiliary;
        using Smoother smoother = space.Open(onHost && !dense ? Host : Engine, dense);
        T result = work(smoother);
        if (!auxiliary)
            _routes |= smoother.Routes;
        return result;
    }

    /// <summary>Adds what every result tells of its run.</summary>
    public T Complete<T>(T result)
        where T : FitResult
    {
        foreach (Smoother smoother in _smoothers)
            _routes |= smoother.Routes;
        if (Journal.Replayed > 0)
            Note($"Resumed from the checkpoint, which held {Wording.Count(Journal.Replayed)} steps.");

        FitResult complete = result with
        {
            Model = _model.ToString()!,
            Rows = Observations,
            Dropped = _sample.Dropped,
            Excluded = _sample.Excluded,
            Singletons = _sample.Singletons,
            Weights = _settings.WeightColumn,
            Device = Engine.Device,
            Precision = Engine.Precision,
            Route = RouteNames.Of(_routes) ?? result.Route,
            Level = _settings.Level,
            Evaluations = _meter.Evaluations,
            WarningMessages = [.. _warnings.DistinctBy(warning => warning.Text.InCSharp())],
            NotePhrases = [.. _notes.DistinctBy(note => note.InCSharp())],
            Elapsed = Stopwatch.GetElapsedTime(_started),
            Source = Table,
        };
        return (T)complete;
    }

    public void Dispose()
    {
        _workersInForce.Dispose();
        foreach (Smoother smoother in _smoothers.Concat(_auxiliary))
            smoother.Dispose();
        Engine.Dispose();
        Journal.Save();
    }

    private static RowChoice RowChoiceOf(Estimator settings, Table table, Model model)
    {
        string[] clusters = settings.ClusterColumns is { } columns ? ColumnList.In(table, columns) : [];
        return new()
        {
            Columns = [.. clusters, .. settings.ColumnNames],
            Where = settings.Where,
            Frequency = settings.Frequency,
            Weights = settings.WeightColumn,
            Time = settings.Time,
            Panel = settings.Panel,
            HasHac = settings.Hac is not null,
            RepeatRows = !settings.CountsFrequencies(model),
        };
    }

    private Journal OpenJournal()
    {
        if (_settings.Ranks is null && _settings.Checkpoint is null)
            return new();

        ulong fingerprint = Fingerprint.Of(Table, _model, _settings);
        Require.That(
            _settings.Ranks?.AllAgreeOn(fingerprint) ?? true,
            "ranks_disagree",
            $"The ranks read different data or options. Give every machine the same file and command."
        );
        return _settings.Checkpoint is { } path ? Journal.Open(path, fingerprint, _settings.Ranks) : new();
    }
}
