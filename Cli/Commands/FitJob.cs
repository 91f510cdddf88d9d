using System.Diagnostics;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Output;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Commands;

/// <summary>One fit as the arguments state it: checks them, reads the file, and fits the model.</summary>
internal sealed record FitJob(DeclaredMethod Method, Arguments Given)
{
    /// <param name="terminal">Shows progress.</param>
    /// <param name="ranks">The processes that share the work, if any do.</param>
    /// <param name="writes">Whether this is the process that writes the outputs.</param>
    public Report Run(Terminal terminal, IRanks? ranks, bool writes)
    {
        Stopwatch clock = Stopwatch.StartNew();
        Estimator estimator = ReadEstimator(Method, Given, wantsFigures: Given.Has(OutputFlags.Plot));
        Model model = ReadModel(estimator);
        estimator.Validate();
        CheckCriterionAlone(estimator);
        if (writes)
            CheckDestinations();

        WarmUp.CompileFor(estimator, model);
        ReadOptions reading = new()
        {
            Columns = estimator.ColumnsFor(model),
            Threads = estimator.Threads ?? ranks?.Threads,
        };
        Given.ApplyTo(reading);
        Table table = Read(Given.Operands[0], reading);
        table.IsForOneFit = true;
        Table? newRows = ReadRowsToPredict(reading);
        double readSeconds = clock.Elapsed.TotalSeconds;

        using Watcher watcher = new(terminal);
        bool keepsCheckpoint = writes || ranks is not null;
        estimator = estimator with
        {
            Progress = watcher,
            Ranks = ranks,
            Checkpoint = keepsCheckpoint ? estimator.Checkpoint : null,
        };
        FitResult fit = Fit(estimator, table, model, watcher.Token);

        Report report = new(fit, readSeconds, clock.Elapsed.TotalSeconds);
        if (newRows is null)
            return report;
        var index = (IndexFit)fit;
        return report with { Fit = index.WarningOf(newRows), Predictions = index.Predict(newRows) };
    }

    private static Table Read(string path, ReadOptions reading)
    {
        try
        {
            return Tables.Read(path, reading);
        }
        catch (Exception failure) when (JobMemory.RanOut(failure))
        {
            throw JobMemory.InReading(path, reading, failure);
        }
    }

    public static FitResult Fit(Estimator estimator, Table table, Model model, CancellationToken token)
    {
        try
        {
            return estimator.Fit(table, model, token);
        }
        catch (Exception failure) when (JobMemory.RanOut(failure))
        {
            throw JobMemory.InFitting(table, model, failure);
        }
    }

    public static Estimator ReadEstimator(DeclaredMethod method, Arguments given, bool wantsFigures)
    {
        Estimator estimator = method.Create() with { WantsFigures = wantsFigures };
        given.ApplyTo(estimator);
        if (estimator is WeakIv weakIv)
            return IrregularOptions.WithParameterOfNull(weakIv, given);
        return estimator;
    }

    private Model ReadModel(Estimator estimator)
    {
        ModelInputs inputs = new() { Formula = Given.Operands.Length > 1 ? Given.Operands[1] : null };
        Given.ApplyTo(inputs);
        if (inputs.Formula is null && inputs.Moments.Count == 0)
            throw NoModel(inputs);
        return inputs.ToModel(estimator);
    }

    private InputException NoModel(ModelInputs inputs)
    {
        const string IndexExample = "gpuestim sls data.csv y --index \"x1 + b*x2\" --start b=1";
        if (inputs.Index is not null)
            return new("missing_option", $"Name the outcome after the file, as in: {IndexExample}");

        string ways = Method.FitsAnIndex ? "a formula" : "a formula or --moment";
        return new("missing_option", $"There is no model. Give {ways}, as in: {FitCommand.Example(Method)}");
    }

    private void CheckCriterionAlone(Estimator estimator)
    {
        if (estimator is not PointEstimator { At: not null })
            return;

        bool setsLevel = Given.Named("--level") is not null;
        Require.That(
            !Given.Has(OutputFlags.Plot) && !Given.Has(OutputFlags.Predict) && !setsLevel,
            "option_conflict",
            $"--at gives the criterion alone. Leave out --plot, --predict and --level, or leave out --at."
        );
    }

    private void CheckDestinations()
    {
        Destinations destinations = new([Given.Operands[0], .. Given.All(OutputFlags.Predict)]);
        destinations.Check(Given[OutputFlags.File], ".json", ".csv", ".md", ".tex");
        destinations.Check(Given[OutputFlags.Plot], ".png", ".svg");
        destinations.Check(Given[OutputFlags.SaveRows], ".csv");
        destinations.Check(Given.Named("--checkpoint"));
    }

    private Table? ReadRowsToPredict(ReadOptions reading)
    {
        if (Given[OutputFlags.Predict] is not { } file)
            return null;
        return Tables.Read(file.Text(), reading with { Sheet = null, SkipLines = null });
    }
}
