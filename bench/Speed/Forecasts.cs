using System.Diagnostics;

namespace GpuEstim.Bench.Speed;

/// <summary>Sets the time that a long fit announces beside the time that it takes.</summary>
/// <param name="rowsTimes">Multiplies the rows of every job. As they stand, each takes a few seconds.</param>
/// <param name="stretch">If given, fits run on one thread, and a second of its time counts as so many.</param>
internal sealed class Forecasts(int rowsTimes, int? stretch)
{
    private const string Instruments = "z1 + z2 + z3 + z4";

    private static readonly Model Linear = Model.Formula($"y ~ x | {Instruments}");
    private static readonly Model OnLine = Model.Formula("y ~ x | z1");
    private static readonly Model Controlled = Model.Formula($"y ~ z5 | x ~ {Instruments}");
    private static readonly Model Index = Model.Formula("y ~ x1 + x2 + x3 + x4");
    private static readonly Model Curved = Model.Moments(
        ["y - a - b*x - 0.1*exp(0.2*b*x)"],
        ["z1", "z2", "z3", "z4"],
        [("a", 0), ("b", 1)]
    );

    private static readonly Job[] Jobs =
    [
        new("sel", new Sel(), Linear, 20_000),
        new("sel-nonlinear", new Sel(), Curved, 14_000),
        new("sel-controls", new Sel(), Controlled, 100_000),
        new("sel-controls-all", new Sel { Anchors = Anchors.All }, Controlled, 12_000),
        new("sel-cv", new Sel { Bandwidth = Bandwidth.CrossValidated }, Linear, 10_000),
        new("sel-profile", new Sel { Intervals = IntervalKind.Profile }, Linear, 5_000),
        new("sel-spec", new Sel { SpecificationTest = true }, Linear, 6_000),
        new("smd", new Smd(), Linear, 22_000),
        new("smd-efficient", new Smd { Efficient = true }, Linear, 15_000),
        new("smd-nonlinear", new Smd(), Curved, 10_000),
        new("smd-quantile", new Smd { Quantile = 0.5 }, Linear, 5_000),
        new("smd-bootstrap", new Smd { Bootstrap = 499 }, Linear, 5_000),
        new("smd-bootstrap-line", new Smd { Bootstrap = 499 }, OnLine, 30_000),
        new("smd-path", new Smd { Path = [0.2, 0.3, 0.4, 0.5, 0.6] }, Linear, 12_000),
        new("sls", new Sls(), Index, 50_000),
        new("sls-cv", new Sls { Bandwidth = Bandwidth.CrossValidated }, Index, 50_000),
        new("sls-bootstrap", new Sls { Bootstrap = 99 }, Index, 3_000),
        new("iv-knn", new Iv { Method = IvMethod.Knn }, Linear, 6_000),
        new("iv-kernel", new Iv { Method = IvMethod.Kernel }, Linear, 12_000),
        new("iv-dl", new Iv { Method = IvMethod.Dl }, Linear, 25_000),
        new("weakiv", new WeakIv(), Linear, 20_000),
        new("weakiv-nonlinear", new WeakIv { Parameter = "b" }, Curved, 3_000),
    ];

    public void Run(string[]? only)
    {
        Markdown.Headings("job", "rows", "seconds", "first notice at", "projected", "last notice at", "projected");
        foreach (Job job in Array.FindAll(Jobs, job => only?.Contains(job.Name) ?? true))
        {
            // Compiling must not be stretched.
            if (stretch is not null)
                job.Estimator.Fit(DataFor(job, rows: 600), job.Model);
            Measure(job, job.Rows * rowsTimes);
        }
    }

    private static Table DataFor(Job job, int rows) =>
        job.Estimator is Sls ? SpeedData.Wavy(rows, regressors: 4) : SpeedData.Instrumented(rows, instruments: 5);

    private void Measure(Job job, int rows)
    {
        Table data = DataFor(job, rows);
        Func<double> clock = StartClock();
        Listener listener = new(clock);
        int? threads = stretch is null ? null : 1;
        Estimator watched = job.Estimator with
        {
            Device = "cpu",
            Threads = threads,
            Clock = clock,
            Progress = listener,
        };
        watched.Fit(data, job.Model);

        string[] notices = listener.Notices is [var first, ..] ? [.. first, .. listener.Notices[^1]] : ["", "", "", ""];
        Markdown.Row([job.Name, $"{rows:N0}", $"{clock():F0}", .. notices]);
    }

    private Func<double> StartClock()
    {
        Stopwatch wall = Stopwatch.StartNew();
        if (stretch is not { } factor)
            return () => wall.Elapsed.TotalSeconds;

        TimeSpan before = Environment.CpuUsage.TotalTime;
        return () => factor * (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    private sealed record Job(string Name, Estimator Estimator, Model Model, int Rows);

    private sealed class Listener(Func<double> clock) : IProgress<FitProgress>
    {
        /// <summary>For each, when it came and what it projected.</summary>
        public List<string[]> Notices { get; } = [];

        public void Report(FitProgress value)
        {
            if (value.Notice is not null)
                Notices.Add([$"{clock():F0}", $"{value.ProjectedSeconds:F0}"]);
        }
    }
}
