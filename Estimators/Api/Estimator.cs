using System.Collections.ObjectModel;
using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim;

/// <summary>A method with its options. Set those that differ from the defaults, and call <see cref="Fit"/>.</summary>
public abstract record Estimator
{
    private protected Estimator() { }

    /// <summary>Starting values for some parameters, in place of the model's own.</summary>
    [Option(
        "start",
        "a=1,b=2",
        "Starting values. With [[Model.Moments]] or [[Model.Index]], this names the parameters."
    )]
    public IReadOnlyDictionary<string, double> Start { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Limits for some parameters.</summary>
    [Option("bounds", "a=0:1", "Limits for parameters. Either end may be left out.")]
    public IReadOnlyDictionary<string, Interval> Bounds { get; init; } = ReadOnlyDictionary<string, Interval>.Empty;

    /// <summary>The confidence level of intervals and sets.</summary>
    [Option("level", "0.95", "The confidence level.")]
    public double Level { get; init; } = 0.95;

    /// <summary>A condition that selects the rows, such as <c>age &gt;= 18 &amp; region == "south"</c>.</summary>
    [Option("where", "EXPR", "Use only the rows that meet this condition.")]
    public string? Where { get; init; }

    /// <summary>A column of whole numbers. Each row counts as if it were repeated so many times.</summary>
    [Option("freq", "COLUMN", "Count each row as if repeated so many times.")]
    public string? Frequency { get; init; }

    /// <summary>A column or an expression that gives the period, for <see cref="Hac"/> and for lags.</summary>
    [Option("time", "COLUMN", "The periods, for [[Hac]] and lags. It may be an expression such as 4*year+quarter.")]
    public string? Time { get; init; }

    /// <summary>The column of a panel's units, within which lags are taken.</summary>
    [Option("panel", "COLUMN", "The units of a panel, within which lags are taken.")]
    public string? Panel { get; init; }

    /// <summary>The lags of a Newey–West variance, which is Driscoll and Kraay's where rows share a period.</summary>
    [Option("hac", "LAGS", "Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs [[Time]].")]
    public int? Hac { get; init; }

    /// <summary>auto, cpu, cuda[:N] or opencl[:N]; cuda:0,1 and cuda:all share the fit among cards.</summary>
    [Option(
        "device",
        "auto|cpu|cuda[:N]|opencl[:N]",
        "Where the pair sums run; cuda:0,1 or cuda:all for several cards."
    )]
    public string Device { get; init; } = "auto";

    /// <summary>The CPU threads to use; all unless given. The result does not depend on it.</summary>
    [Option("threads", "N", "CPU threads; all unless given.")]
    public int? Threads { get; init; }

    /// <summary>The arithmetic of the pair terms.</summary>
    [Option("precision", "double|single", "The arithmetic of the pair terms.")]
    public Precision Precision { get; init; }

    /// <summary>Give every pair a weight, and take no sub-quadratic shortcut.</summary>
    [Option("sums", "auto|dense", "dense gives every pair a weight, with no shortcut.")]
    public bool DenseSums { get; init; }

    /// <summary>Fixes every random draw.</summary>
    [Option("seed", "N", "Fixes the random draws; 1 unless given.")]
    public int Seed { get; init; } = 1;

    /// <summary>A file that keeps the fit's progress. If it exists, the fit resumes from it.</summary>
    [Option("checkpoint", "FILE", "Keep progress in this file, and resume from it if it exists.")]
    public string? Checkpoint { get; init; }

    /// <summary>Hears from a long fit about ten times a second, on any thread.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    internal IRanks? Ranks { get; init; }

    /// <summary>Stands in for the seconds since the fit began. It serves <see cref="Progress"/> alone.</summary>
    internal Func<double>? Clock { get; init; }

    /// <summary>Also compute what the result's figures need.</summary>
    internal bool WantsFigures { get; init; }

    /// <summary>The columns that the method's own options name.</summary>
    internal virtual IEnumerable<string> ColumnNames => [];

    /// <summary>The columns of clusters, as a <see cref="ColumnList"/>, if the method has that option.</summary>
    internal virtual string? ClusterColumns => null;

    /// <summary>The column of weights, if the method has that option.</summary>
    internal virtual string? WeightColumn => null;

    /// <summary>Fits a model. A search that fails is no exception: see <see cref="FitResult.Converged"/>.</summary>
    /// <exception cref="InputException">The data, the model or an option cannot be used.</exception>
    /// <exception cref="DeviceException">The device is missing or failed.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public abstract FitResult Fit(Table data, Model model, CancellationToken cancellationToken = default);

    /// <summary>Whether the fit can take <see cref="Frequency"/> as weights, so that no row is copied.</summary>
    internal virtual bool CountsFrequencies(Model model) => false;

    /// <summary>The work of a fit. With no stages, its time is projected from the pass under way alone.</summary>
    internal virtual Plan PlanFor(FitSize size) => new([]);

    /// <summary>Every name that may be a column in use, so that a reader can leave out the rest.</summary>
    internal string[] ColumnsFor(Model model)
    {
        List<string> names = [.. model.ColumnNames, .. ColumnNames];
        if (ClusterColumns is not null)
            names.AddRange(ColumnList.Candidates(ClusterColumns));
        if (Where is not null)
            names.AddRange(ExpressionParser.Parse(Where, "condition").Names());

        string?[] single = [Frequency, WeightColumn, Time, Panel];
        names.AddRange(single.OfType<string>());
        return [.. PreparedColumns.WithSources(names)];
    }

    /// <summary>Refuses options that are wrong whatever the data.</summary>
    internal virtual void Validate()
    {
        Require.That(
            Level is > 0 and < 1,
            "invalid_value",
            $"[[Level]] must lie between 0 and 1, as in [[Level = 0.95]]."
        );
        Require.That(Threads is null or > 0, "invalid_value", $"[[Threads]] must be at least 1.");
        Require.That(Hac is null or >= 0, "invalid_value", $"[[Hac]] is a number of lags, from 0 up.");
        Require.That(
            Hac is null || Time is not null,
            "missing_option",
            $"[[Hac]] needs the order of the rows. Name the column of periods with [[Time]]."
        );
        Require.That(
            Panel is null || Time is not null,
            "missing_option",
            $"[[Panel]] serves lags, which need periods. Add [[Time]]; for fixed effects, use [[Absorb]]."
        );
        Require.That(
            Hac is null || ClusterColumns is null,
            "option_conflict",
            $"[[Hac]] and [[Cluster]] are two kinds of variance. Leave out one of them."
        );
    }
}
