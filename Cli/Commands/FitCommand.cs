using System.Diagnostics;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Mpi;
using static GpuEstim.Cli.Commands.Flags;

namespace GpuEstim.Cli.Commands;

/// <summary>Reads a file, fits a model, and prints and writes the result.</summary>
internal static class FitCommand
{
    private static readonly Flag[] Shared =
    [
        Start,
        Bounds,
        Level,
        Where,
        Frequency,
        Json,
        Flags.Output,
        Plot,
        SaveRows,
        Device,
        Threads,
        Flags.Precision,
        Sums,
        Seed,
        Mpi,
        Checkpoint,
        Separator,
        Flags.Decimal,
        Skip,
        Missing,
        Sheet,
    ];

    public static Subcommand For(Method method) =>
        new(
            method.Name,
            method.Summary,
            method.Example,
            [
                ("file", "CSV or other delimited text, Stata, Parquet or Excel; - for standard input."),
                ("model", "A formula: outcome ~ regressors | conditioning variables."),
            ],
            [.. method.Flags, .. Shared],
            (given, terminal) => given.Has(Mpi) ? RunShared(method, given, terminal) : RunAlone(method, given, terminal)
        );

    private static ExitStatus RunAlone(Method method, Arguments given, Terminal terminal)
    {
        (int Rank, int Size)? launched = MpiLibrary.Launched();
        string[] warnings = launched is (_, > 1 and int size)
            ?
            [
                $"This is one of {size} processes started by an MPI launcher, and each is doing the whole job. Add --mpi to share it.",
            ]
            : [];
        if (launched?.Rank > 0)
            return Status(Fit(method, given, Terminal.Silent, null, writes: false));
        foreach (string warning in warnings)
            terminal.Error.WriteLine($"warning: {warning}");
        Report report = Fit(method, given, terminal, null, writes: true);
        return Deliver(
            report with
            {
                Fit = report.Fit with
                {
                    WarningMessages =
                    [
                        .. warnings.Select(text => new Message("mpi_not_shared", $"{text}")),
                        .. report.Fit.WarningMessages,
                    ],
                },
            },
            given,
            terminal
        );
    }

    // Nothing is written until every rank has finished, so a failure anywhere leaves no output.
    private static ExitStatus RunShared(Method method, Arguments given, Terminal terminal)
    {
        using MpiWorld world = new();
        Report report;
        try
        {
            report = Fit(method, given, world.IsFirst ? terminal : Terminal.Silent, world, world.IsFirst);
            world.Finish();
        }
        catch (Exception failure)
        {
            (string message, int status) = CommandLine.Explain(failure);
            RankFailedException agreed = failure as RankFailedException ?? world.Fail(message, status);
            if (world.IsFirst)
                terminal.Error.WriteLine($"gpuestim: {agreed.Message}");
            return (ExitStatus)agreed.Status;
        }

        return world.IsFirst
            ? Deliver(report with { Ranks = new(world.Size, world.Gathers, world.BytesGathered) }, given, terminal)
            : ExitStatus.Done;
    }

    private static Report Fit(
        Method method,
        Arguments given,
        Terminal terminal,
        Engine.Contract.IRanks? ranks,
        bool writes
    )
    {
        Stopwatch clock = Stopwatch.StartNew();
        Estimator estimator = Methods.EstimatorOf(method, given);
        Model model = Methods.ModelOf(method, given);
        estimator.Validate();
        if (given.Has(At) && (given.Has(Plot) || given.Has(Predict) || given.Has(Level)))
            throw new InputException(
                "--at gives the criterion alone. Leave out --plot, --predict and --level, or leave out --at."
            );
        if (writes)
            Destinations.Check(
                [given.Operands[0], .. given.All(Predict)],
                (given.All(Flags.Output), Flags.Output, [".json", ".csv", ".md", ".tex"]),
                (given.All(Plot), Plot, [".png", ".svg"]),
                (given.All(SaveRows), SaveRows, [".csv"]),
                (given.All(Checkpoint), Checkpoint, [])
            );

        ReadOptions options = ReadOptionsOf(given) with { Columns = estimator.ColumnsFor(model) };
        Table table = Tables.Read(given.Operands[0], options);
        Table? newRows = given.Text(Predict) is { } path
            ? Tables.Read(path, options with { Sheet = null, SkipLines = null })
            : null;
        double readSeconds = clock.Elapsed.TotalSeconds;

        using Watcher watcher = new(terminal);
        FitResult fit = (
            estimator with
            {
                Progress = watcher,
                Ranks = ranks,
                Checkpoint = writes || ranks is not null ? estimator.Checkpoint : null,
            }
        ).Fit(table, model, watcher.Token);
        return new(fit, readSeconds, clock.Elapsed.TotalSeconds)
        {
            Predictions = newRows is null ? null : ((IndexFit)fit).Predict(newRows),
        };
    }

    private static ReadOptions ReadOptionsOf(Arguments given) =>
        new()
        {
            Separator = given.Text(Separator) switch
            {
                null => null,
                "tab" or "\\t" => '\t',
                "space" => ' ',
                [char only] => only,
                string other => throw Arguments.Invalid(Separator, other, "one character, tab or space"),
            },
            DecimalMark = given.Text(Flags.Decimal) switch
            {
                null => null,
                "point" or "." => '.',
                "comma" or "," => ',',
                string other => throw Arguments.Invalid(Flags.Decimal, other, "point or comma"),
            },
            SkipLines = given.Integer(Skip) is not < 0 and var lines
                ? lines
                : throw Arguments.Invalid(Skip, given.Text(Skip)!, "a count of lines"),
            Missing = given.List(Missing),
            Sheet = given.Text(Sheet),
        };

    private static ExitStatus Status(Report report) => report.Fit.Converged ? ExitStatus.Done : ExitStatus.NotConverged;

    private static ExitStatus Deliver(Report report, Arguments given, Terminal terminal)
    {
        // The table comes first, so that a failed write cannot lose an hour's fit.
        Lazy<string> json = new(() => JsonReport.Write(report));
        terminal.Output.Write(given.Has(Json) ? json.Value : TextReport.Write(report));
        terminal.Output.Flush();
        foreach (
            string warning in report
                .Fit.WarningMessages.Select(warning => warning.Text.InFlags())
                .Where(_ => given.Has(Json) || !report.Fit.Converged && !terminal.IsInteractive())
        )
            terminal.Error.WriteLine($"warning: {warning}");

        foreach (string path in given.All(Flags.Output))
            Destinations.WriteText(
                path,
                Destinations.Extension(path) switch
                {
                    ".json" => json.Value,
                    ".csv" => CsvReport.Results(report),
                    var other => JournalTable.Write([SavedFit.Parse(json.Value, path)], null, 3, other),
                }
            );
        foreach (string path in given.All(SaveRows))
            OutputFile.Write(path, stream => CsvReport.Rows(report.Fit.RowValues(), stream));
        foreach (string path in given.All(Plot))
        {
            if (report.Fit.Figures() is [_, ..] figures)
                Plots.Write(figures, path);
            else
                terminal.Error.WriteLine($"warning: This fit has nothing to draw, so '{path}' was not written.");
        }

        return Status(report);
    }
}
